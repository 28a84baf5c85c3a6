from typing import Any, NoReturn, Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models.people import Membership, Role, Site, User


class AuditAction(models.TextChoices):
    CREATED = "created", _("Created")
    CHANGED = "changed", _("Changed")
    RETIRED = "retired", _("Retired")
    RESTORED = "restored", _("Brought back")
    REMOVED = "removed", _("Removed")
    LOGGED_IN = "logged_in", _("Logged in")
    LOGGED_OUT = "logged_out", _("Logged out")
    REFUSED = "refused", _("Refused")


# Kinds of audit entry that planners do not see.
ADMIN_KINDS = ("user", "membership", "apitoken", "webhook", "grouprole")
_APPEND_ONLY = "The audit trail is only ever added to."


class AuditQuerySet(models.QuerySet["AuditEntry"]):
    def visible_to(self, user: User | None) -> Self:
        """Planners see their sites. Admins also see roles there, and the accounts that they may manage."""
        if user is None or (administered := user.site_ids(Role.ADMIN)) is None:
            return self.all()
        planned = user.site_ids(Role.PLANNER)
        on_site = (
            models.Q(site__isnull=False)
            if planned is None
            else models.Q(site__in=planned) | models.Q(former_site__in=planned)
        )
        manageable = User.objects.filter(global_role="", memberships__site__in=administered).exclude(
            pk__in=Membership.objects.exclude(site__in=administered).values("user_id")
        )
        return self.filter(
            (on_site & ~models.Q(kind__in=ADMIN_KINDS))
            | models.Q(site__in=administered)
            | models.Q(site=None, account__in=manageable)
        )

    def update(self, **values: Any) -> NoReturn:
        raise TypeError(_APPEND_ONLY)

    def delete(self) -> NoReturn:
        raise TypeError(_APPEND_ONLY)


class AuditEntry(models.Model):
    """One change to one row, written by `accounts.audit`. Names are as they were at the time."""

    at = models.DateTimeField(db_index=True)
    # Empty for the command line, and for the sign-on provider, which `actor_name` then names.
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor_name = models.TextField(blank=True)
    action = models.CharField(max_length=12, choices=AuditAction)
    # The model's name in lower case.
    kind = models.CharField(max_length=40)
    row_id = models.CharField(max_length=40)
    name = models.TextField()
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")
    # The site that the row left, whose planners should see where it went.
    former_site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")
    # No foreign key: drives are an app above this one.
    drive_id = models.IntegerField(null=True, db_index=True)
    account = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # Each changed field's name, with [from, to].
    changes = models.JSONField()

    objects = AuditQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["kind", "row_id"])]

    def __str__(self) -> str:
        return f"{self.name}: {self.get_action_display()}"

    def save(self, **options: Any) -> None:
        if not self._state.adding:
            raise TypeError(_APPEND_ONLY)
        super().save(**options)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(_APPEND_ONLY)
