from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any, ClassVar, NoReturn, Self, TypeVar
from unicodedata import normalize
from zoneinfo import ZoneInfo, available_timezones

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.policy import DEFAULT_POLICY, PolicyOverrides

Row = TypeVar("Row", bound=models.Model)


class Role(models.TextChoices):
    """Each role may do all that the ones before it may."""

    VIEWER = "viewer", _("Viewer")
    TECHNICIAN = "technician", _("Technician")
    PLANNER = "planner", _("Planner")
    ADMIN = "admin", _("Admin")


def roles_from(least: str) -> list[str]:
    return Role.values[Role.values.index(least) :]


class Units(models.TextChoices):
    METRIC = "metric", _("Metric: mm, N, kW")
    US = "us", _("US: in, lbf, hp")


class User(AbstractUser):
    AUDIT_OMITS: ClassVar = ("last_login", "date_joined")

    # Empty until the first login, which takes it from the browser. Mails need it without a browser.
    language = models.CharField(_("language"), max_length=8, blank=True)
    units = models.CharField(_("units"), max_length=6, choices=Units, default=Units.METRIC)
    global_role = models.CharField(_("role on every site"), max_length=12, choices=Role, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Lower("username"), name="one_username", violation_error_message=_("That username is taken.")
            )
        ]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def clean(self) -> None:
        super().clean()
        twins = namesakes(self.username)
        # Twins that an earlier release let in keep their names.
        is_unchanged = twins[:1] == [self] and twins[0].username == self.username
        if not is_unchanged and any(twin != self for twin in twins):
            raise ValidationError({"username": _("That username is taken.")})

    @cached_property
    def site_roles(self) -> dict[int, str]:
        return dict(self.memberships.values_list("site_id", "role"))

    @property
    def device_key(self) -> str:
        """Names the user in a browser's storage. The id alone could be another installation's user."""
        return f"{self.pk}-{int(self.date_joined.timestamp())}"

    def site_ids(self, least: str = Role.VIEWER) -> list[int] | None:
        """The sites where this user has at least that role; None stands for all, present and future."""
        roles = roles_from(least)
        if self.global_role in roles:
            return None
        return [site_id for site_id, role in self.site_roles.items() if role in roles]

    def has_role(self, least: str, site_id: int) -> bool:
        site_ids = self.site_ids(least)
        return site_ids is None or site_id in site_ids

    def has_role_anywhere(self, least: str) -> bool:
        return self.site_ids(least) != []


def namesakes(username: str) -> list[User]:
    """The users of that name in any letter case, the exact one first. SQLite folds only ASCII."""
    wanted = normalize("NFKC", username).casefold()
    names = User.objects.values_list("pk", "username")
    found = User.objects.filter(
        pk__in=[pk for pk, name in names if normalize("NFKC", name).casefold() == wanted]
    )
    return sorted(found, key=lambda user: user.username != username)


class SiteQuerySet(models.QuerySet[Row]):
    """For every model that belongs to a site. The model's SITE_PATH leads to the site's id."""

    def visible_to(self, user: User | None, least: str = Role.VIEWER) -> Self:
        """Every read goes through here. None is the operator at the command line."""
        site_ids = None if user is None else user.site_ids(least)
        if site_ids is None:
            return self.all()
        model: Any = self.model
        return self.filter(**{f"{model.SITE_PATH}__in": site_ids})


@cache
def time_zone_names() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def validate_time_zone(name: str) -> None:
    if name not in time_zone_names():
        raise ValidationError(_("That is not a time zone. Use a name such as Europe/Berlin."))


def validate_escalation_hours(hours: float) -> None:
    if not 0.1 <= hours <= 720:
        raise ValidationError(_("Enter a number from 0.1 to 720."))


class Site(PolicyOverrides):
    SITE_PATH: ClassVar = "pk"

    name = models.CharField(_("name"), max_length=100, unique=True)
    timezone = models.CharField(_("time zone"), max_length=64, default="UTC", validators=[validate_time_zone])
    escalate_after_h = models.FloatField(
        _("escalate to planners after"), default=8, validators=[validate_escalation_hours]
    )
    keeps_sounds = models.BooleanField(_("keep the sound of plucks"), default=False, db_default=False)
    retired_at = models.DateTimeField(null=True, blank=True)

    objects = SiteQuerySet["Site"].as_manager()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("site-edit", args=[self.pk])

    def clean(self) -> None:
        self.applied_to(DEFAULT_POLICY).validate()

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def people(self, roles: Iterable[str]) -> models.QuerySet[User]:
        roles = list(roles)
        members = self.memberships.filter(role__in=roles).values("user_id")
        return User.objects.filter(models.Q(global_role__in=roles) | models.Q(pk__in=members), is_active=True)


class Membership(models.Model):
    AUDIT_OMITS: ClassVar = ("user",)

    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    site = models.ForeignKey(Site, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=12, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "site"], name="one_role_per_site")]

    def __str__(self) -> str:
        return f"{self.site}: {self.get_role_display()}"


class ApiToken(models.Model):
    """Only a digest is kept: a stolen database opens no API."""

    AUDIT_OMITS: ClassVar = ("user", "hint", "last_used_at")

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    hint = models.CharField(max_length=12)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name


class SetupLink(models.Model):
    """Lets whoever started the server create the first admin, once."""

    digest = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return self.digest[:8]


class AuditAction(models.TextChoices):
    CREATED = "created", _("Created")
    CHANGED = "changed", _("Changed")
    RETIRED = "retired", _("Retired")
    RESTORED = "restored", _("Brought back")
    REMOVED = "removed", _("Removed")


# Kinds of audit entry that planners do not see.
ADMIN_KINDS = ("user", "membership", "apitoken", "webhook")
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
    # Empty for the command line.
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
