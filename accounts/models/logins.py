"""How people prove who they are, beyond a password."""

from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models.people import Role, Site, SiteQuerySet, User
from common.sealing import SealedField

# Among the site ids that name where a role holds.
EVERY_SITE = "all"


class Identity(models.Model):
    """A person at the sign-on provider. Without `user`, it waits to be linked to an account."""

    AUDIT_OMITS: ClassVar = ("user", "overlay", "lapsed_at")

    issuer = models.CharField(_("provider"), max_length=255)
    subject = models.CharField(_("id at the provider"), max_length=255)
    user = models.OneToOneField(User, models.CASCADE, null=True, related_name="identity")
    # As the provider gave them last.
    username = models.CharField(_("username"), max_length=150)
    email = models.EmailField(_("email"), blank=True)
    # By site id or EVERY_SITE: [the role given in the portal, the role that stands in its place].
    overlay = models.JSONField(default=dict)
    lapsed_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("sign-on")
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_identity")]

    def __str__(self) -> str:
        return self.username


class GroupRole(models.Model):
    """The members of one of the provider's groups have this role. Without a site, it holds on every site."""

    SITE_PATH: ClassVar = "site_id"

    group = models.CharField(_("group or role at the provider"), max_length=255)
    site = models.ForeignKey(Site, models.CASCADE, null=True, blank=True, related_name="+")
    role = models.CharField(_("role"), max_length=12, choices=Role)

    objects = SiteQuerySet["GroupRole"].as_manager()

    class Meta:
        verbose_name = _("role of a group")

    def __str__(self) -> str:
        return self.group


class SecondFactor(models.Model):
    """An authenticator app's key, and the recovery codes that are left."""

    AUDIT_OMITS: ClassVar = ("user", "last_step", "failures", "locked_until")

    user = models.OneToOneField(User, models.CASCADE, related_name="second_factor")
    secret = SealedField()
    recovery_digests = models.JSONField(default=list)
    # The time step of the last code taken, so that no code works twice.
    last_step = models.BigIntegerField(default=0)
    failures = models.PositiveSmallIntegerField(default=0)
    locked_until = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("second factor")

    def __str__(self) -> str:
        return str(self.user)


class LoginPolicy(models.Model):
    """One row, for the whole installation."""

    admins_need_second_factor = models.BooleanField(
        _("admins who log in with a password need a second factor"), default=False
    )

    class Meta:
        verbose_name = _("login rules")

    def __str__(self) -> str:
        return "Spanwise"
