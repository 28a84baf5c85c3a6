from accounts.models.logins import EVERY_SITE, GroupRole, Identity, LoginPolicy, SecondFactor
from accounts.models.people import (
    Membership,
    Role,
    Row,
    Site,
    SiteQuerySet,
    Units,
    User,
    namesakes,
    roles_from,
    time_zone_names,
    validate_escalation_hours,
    validate_time_zone,
)
from accounts.models.services import Encryption, MailLogin, MailServer, TrustedAuthority
from accounts.models.tokens import ApiToken, SetupLink
from accounts.models.trail import ADMIN_KINDS, AuditAction, AuditEntry, AuditQuerySet

__all__ = [
    "ADMIN_KINDS",
    "EVERY_SITE",
    "ApiToken",
    "AuditAction",
    "AuditEntry",
    "AuditQuerySet",
    "Encryption",
    "GroupRole",
    "Identity",
    "LoginPolicy",
    "MailLogin",
    "MailServer",
    "Membership",
    "Role",
    "Row",
    "SecondFactor",
    "SetupLink",
    "Site",
    "SiteQuerySet",
    "TrustedAuthority",
    "Units",
    "User",
    "namesakes",
    "roles_from",
    "time_zone_names",
    "validate_escalation_hours",
    "validate_time_zone",
]
