"""Codes from an authenticator app (RFC 6238), and recovery codes for a lost phone."""

import base64
import hashlib
import re
import secrets
from datetime import timedelta
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import require_global_admin, require_owner_or_manager
from accounts.models import LoginPolicy, Role, SecondFactor, User
from accounts.sessions import Way, end_logins

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.twofactor.totp import TOTP

STEP_SECONDS = 30
RECOVERY_CODES = 10
MOST_FAILURES, LOCK = 5, timedelta(minutes=15)
# Without those that look alike. Sixteen of them hold 79 bits, too many to guess from a stolen digest.
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"


def new_key() -> str:
    return base64.b32encode(secrets.token_bytes(20)).decode()


def setup_uri(key: str, user: User) -> str:
    """What an authenticator app scans."""
    return _totp(key).get_provisioning_uri(
        f"{user.username}@{urlsplit(settings.BASE_URL).hostname}", "Spanwise"
    )


def has_factor(user: User) -> bool:
    return SecondFactor.objects.filter(user=user).exists()


def admins_need_factor() -> bool:
    return LoginPolicy.objects.filter(admins_need_second_factor=True).exists()


def is_required_of(user: User) -> bool:
    return user.has_role_anywhere(Role.ADMIN) and admins_need_factor()


@transaction.atomic
def add_factor(*, user: User, key: str, code: str) -> list[str]:
    """Takes the place of an earlier one. Returns the recovery codes, which cannot be shown again."""
    step = _step_of(key, _bare(code))
    if step is None:
        raise ValidationError({"code": _("That code is wrong. Check that the phone's clock is right.")})
    codes = _new_codes()
    values = {"secret": key, "last_step": step, "recovery_digests": [_digest(each) for each in codes]}
    factor, is_new = SecondFactor.objects.update_or_create(user=user, defaults=values)
    if is_new:
        audit.record(actor=user, row=factor, before=None)
    else:
        audit.record_renewal(actor=user, row=factor, name="key")
    return codes


@transaction.atomic
def renew_recovery_codes(*, user: User) -> list[str]:
    factor, codes = SecondFactor.objects.select_for_update().get(user=user), _new_codes()
    factor.recovery_digests = [_digest(each) for each in codes]
    factor.save(update_fields=["recovery_digests"])
    audit.record_renewal(actor=user, row=factor, name="recovery_codes")
    return codes


@transaction.atomic
def remove_factor(*, actor: User | None, user: User) -> None:
    require_owner_or_manager(actor, user)
    if actor == user and is_required_of(user):
        raise ValidationError(_("Admins need a second factor here, so yours can only be replaced."))
    for factor in SecondFactor.objects.filter(user=user):
        audit.record_removal(actor=actor, row=factor)
        factor.delete()


def check_code(*, user: User, code: str) -> Way:
    """Takes the app's code or a recovery code, each once."""
    with transaction.atomic():
        factor = SecondFactor.objects.select_for_update().get(user=user)
        now = timezone.now()
        if factor.locked_until and factor.locked_until > now:
            raise ValidationError(_("After five wrong codes, this login is closed for 15 minutes."), "locked")
        way = _use(factor, _bare(code))
        factor.failures = 0 if way else factor.failures + 1
        if factor.failures >= MOST_FAILURES:
            factor.failures, factor.locked_until = 0, now + LOCK
        factor.save()
    if way:
        return way
    if not factor.secret:
        raise ValidationError(_("This server cannot check your app's codes any more. Use a recovery code."))
    raise ValidationError({"code": _("That code is wrong, or has been used.")})


@transaction.atomic
def save_policy(*, actor: User | None, admins_need_second_factor: bool) -> LoginPolicy:
    require_global_admin(actor)
    if admins_need_second_factor and actor and actor.has_usable_password() and not has_factor(actor):
        raise ValidationError(_("Set up your own second factor first, under My account."))
    policy, _is_new = LoginPolicy.objects.select_for_update().get_or_create(pk=1)
    before = audit.snapshot(policy)
    policy.admins_need_second_factor = admins_need_second_factor
    policy.save()
    audit.record(actor=actor, row=policy, before=before)
    for user in User.objects.filter(is_active=True):
        enforce_policy(user)
    return policy


def enforce_policy(user: User) -> None:
    """Somebody who now needs a factor, and has none, logs in again and sets one up."""
    if is_required_of(user) and not has_factor(user):
        end_logins(actor=None, user=user, which=lambda login: login.way != Way.PROVIDER, agent="Spanwise")


def _use(factor: SecondFactor, code: str) -> Way | None:
    if _digest(code) in factor.recovery_digests:
        factor.recovery_digests.remove(_digest(code))
        return Way.RECOVERY_CODE
    step = _step_of(factor.secret, code) if factor.secret else None
    if step is None or step <= factor.last_step:
        return None
    factor.last_step = step
    return Way.CODE


def _step_of(key: str, code: str) -> int | None:
    """A phone's clock may be a step off either way."""
    present = int(timezone.now().timestamp()) // STEP_SECONDS
    for step in (present + 1, present, present - 1):
        if secrets.compare_digest(_totp(key).generate(step * STEP_SECONDS), code.encode()):
            return step
    return None


def _totp(key: str) -> "TOTP":
    from cryptography.hazmat.primitives import hashes  # few requests need it
    from cryptography.hazmat.primitives.twofactor.totp import TOTP

    return TOTP(base64.b32decode(key), 6, hashes.SHA1(), STEP_SECONDS)


def _new_codes() -> list[str]:
    def group() -> str:
        return "".join(secrets.choice(_LETTERS) for _letter in range(4))

    return ["-".join(group() for _group in range(4)) for _code in range(RECOVERY_CODES)]


def _bare(code: str) -> str:
    return re.sub("[^a-z0-9]", "", code.lower())


def _digest(code: str) -> str:
    return hashlib.sha256(_bare(code).encode()).hexdigest()
