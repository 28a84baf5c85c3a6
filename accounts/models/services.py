"""The installation's ways to other servers."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.sealing import SealedField


class Encryption(models.TextChoices):
    STARTTLS = "starttls", _("STARTTLS, usually on port 587")
    TLS = "tls", _("TLS from the start, usually on port 465")
    NONE = "none", _("None, for a relay on port 25")


class MailLogin(models.TextChoices):
    PASSWORD = "password", _("Password")
    OAUTH = "oauth", _("OAuth, as Microsoft 365 asks")
    NONE = "none", _("No login")


class MailServer(models.Model):
    """At most one row. EMAIL_URL wins over it."""

    host = models.CharField(_("server"), max_length=253)
    port = models.PositiveIntegerField(
        _("port"), default=587, validators=[MinValueValidator(1), MaxValueValidator(65535)]
    )
    encryption = models.CharField(
        _("encryption"), max_length=8, choices=Encryption, default=Encryption.STARTTLS
    )
    login = models.CharField(_("login"), max_length=8, choices=MailLogin, default=MailLogin.PASSWORD)
    username = models.CharField(_("username"), max_length=254, blank=True)
    # The password, or OAuth's client secret.
    secret = SealedField(blank=True)
    oauth_url = models.CharField(_("tenant id, or the token address"), max_length=500, blank=True)
    oauth_client_id = models.CharField(_("client id"), max_length=200, blank=True)
    oauth_scope = models.CharField(_("scope"), max_length=200, blank=True)
    sender = models.EmailField(_("sender"), blank=True)

    class Meta:
        verbose_name = _("mail server")

    def __str__(self) -> str:
        return self.host


class TrustedAuthority(models.Model):
    """A plant's own certificate authority, trusted beside the system's for mail, webhooks and sign-on."""

    name = models.CharField(_("name"), max_length=200)
    fingerprint = models.CharField(_("fingerprint"), max_length=95, unique=True)
    expires_at = models.DateTimeField(_("valid until"))
    pem = models.TextField(editable=False)

    class Meta:
        verbose_name = _("trusted certificate")

    def __str__(self) -> str:
        return self.name
