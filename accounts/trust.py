"""The certificate authorities that mail, webhooks and sign-on trust: the system's, and the plant's own."""

import ssl
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import require_global_admin
from accounts.models import TrustedAuthority, User

MOST_BYTES = 100_000


def tls_context() -> ssl.SSLContext:
    context = ssl.create_default_context()
    if own := list(TrustedAuthority.objects.values_list("pem", flat=True)):
        context.load_verify_locations(cadata="".join(own))
        # An issuing authority is enough without its root. Python 3.13's strictness refuses many an older one.
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


@transaction.atomic
def trust_certificates(*, actor: User | None, content: bytes) -> list[TrustedAuthority]:
    from cryptography.hazmat.primitives import hashes, serialization  # few requests need it

    require_global_admin(actor)
    trusted = []
    for certificate in _certificates_in(content):
        name = "".join(filter(str.isprintable, certificate.subject.rfc4514_string()))[:200]
        if certificate.not_valid_after_utc < timezone.now():
            raise ValidationError({"file": _("The certificate %(name)s has expired.") % {"name": name}})
        authority, is_new = TrustedAuthority.objects.get_or_create(
            fingerprint=certificate.fingerprint(hashes.SHA256()).hex(":").upper(),
            defaults={
                "name": name,
                "expires_at": certificate.not_valid_after_utc,
                "pem": certificate.public_bytes(serialization.Encoding.PEM).decode(),
            },
        )
        if is_new:
            audit.record(actor=actor, row=authority, before=None)
        trusted.append(authority)
    return trusted


@transaction.atomic
def distrust(*, actor: User | None, authority: TrustedAuthority) -> None:
    require_global_admin(actor)
    audit.record_removal(actor=actor, row=authority)
    authority.delete()


def _certificates_in(content: bytes) -> list[Any]:
    """Windows exports DER or PKCS #7, most others PEM."""
    from cryptography import x509
    from cryptography.hazmat.primitives.serialization import pkcs7

    if len(content) > MOST_BYTES:
        raise ValidationError({"file": _("This file is larger than the limit of 100 kB.")})
    if b"PRIVATE KEY" in content:
        raise ValidationError({"file": _("This file holds a private key. Send the certificate alone.")})
    readers = (
        x509.load_pem_x509_certificates,
        lambda data: [x509.load_der_x509_certificate(data)],
        pkcs7.load_pem_pkcs7_certificates,
        pkcs7.load_der_pkcs7_certificates,
    )
    for read in readers:
        try:
            return list(read(content))
        except ValueError:
            continue
    raise ValidationError(
        {"file": _("This file holds no certificate. It should end in .crt, .cer, .pem or .p7b.")}
    )
