"""The mail server that an admin enters in the portal. EMAIL_URL and EMAIL_FROM win where they are set."""

import re
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import require_global_admin
from accounts.models import Encryption, MailLogin, MailServer, User
from common import outgoing
from common.service_urls import sender_for

MICROSOFT_TOKENS = "https://login.microsoftonline.com/{tenant}/oauth2/v2.0/token"
MICROSOFT_SCOPE = "https://outlook.office365.com/.default"
_HOST = re.compile(r"[A-Za-z0-9_-]{1,63}(\.[A-Za-z0-9_-]{1,63})*\.?|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]+")
# Whoever changes one of these could have the stored secret sent to a server of their own.
_DESTINATION = ("host", "port", "encryption", "login", "oauth_url")


def portal_server() -> MailServer | None:
    return None if settings.MAIL_IS_SET_UP else MailServer.objects.first()


def is_set_up() -> bool:
    return settings.MAIL_IS_SET_UP or MailServer.objects.exists()


def sender() -> str:
    server = None if settings.EMAIL_FROM_IS_SET else portal_server()
    return (server and sender_for(server.sender or server.username)) or settings.DEFAULT_FROM_EMAIL


@transaction.atomic
def save_mail_server(*, actor: User | None, changes: Mapping[str, Any]) -> MailServer:
    """An empty `secret` keeps the stored one."""
    require_global_admin(actor)
    stored = MailServer.objects.select_for_update().first()
    before = audit.snapshot(stored) if stored else None
    server = stored or MailServer(pk=1)
    for name, value in changes.items():
        if value or name != "secret":
            setattr(server, name, value)
    _complete(server)
    has_moved = before and any(before[name] != getattr(server, name) for name in _DESTINATION)
    if has_moved and server.secret and not changes.get("secret"):
        raise ValidationError({"secret": _("It now goes to another place, so enter it again.")})
    _validate(server)
    server.save()
    audit.record(actor=actor, row=server, before=before)
    if stored and changes.get("secret"):
        audit.record_renewal(actor=actor, row=server, name="secret")
    return server


@transaction.atomic
def remove_mail_server(*, actor: User | None) -> None:
    require_global_admin(actor)
    for server in MailServer.objects.all():
        audit.record_removal(actor=actor, row=server)
        server.delete()


def _complete(server: MailServer) -> None:
    if server.login == MailLogin.NONE:
        server.username = server.secret = ""
    if server.login != MailLogin.OAUTH:
        server.oauth_url = server.oauth_client_id = server.oauth_scope = ""
        return
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9.-]*", server.oauth_url):
        server.oauth_url = MICROSOFT_TOKENS.format(tenant=server.oauth_url)
    server.oauth_scope = server.oauth_scope or MICROSOFT_SCOPE


def _validate(server: MailServer) -> None:
    server.clean_fields(exclude=["secret"])
    needed = {
        MailLogin.PASSWORD: ("username", "secret"),
        MailLogin.OAUTH: ("username", "secret", "oauth_url", "oauth_client_id"),
    }.get(MailLogin(server.login), ())
    faults = {name: _("This login needs it.") for name in needed if not getattr(server, name)}
    if not _HOST.fullmatch(server.host):
        faults["host"] = _("Enter the name alone, such as smtp.example.com.")
    if needed and server.encryption == Encryption.NONE and not outgoing.is_this_machine(server.host):
        faults["encryption"] = _("A login is only sent encrypted.")
    if server.oauth_url and not outgoing.is_confidential(server.oauth_url):
        faults["oauth_url"] = _("Enter a tenant id, or an address that starts with https://.")
    if faults:
        raise ValidationError(faults)
