"""Django's SMTP backend, with a login that is not limited to ASCII."""

import base64
import smtplib
from typing import Any

from django.core.mail.backends import smtp


class _Utf8Login(smtplib.SMTP):
    def login(self, user: str, password: str, **options: Any) -> tuple[int, bytes]:
        if (user + password).isascii():
            return super().login(user, password, **options)
        self.ehlo_or_helo_if_needed()
        if "PLAIN" in self.esmtp_features.get("auth", "").upper().split():
            code, answer = self.docmd("AUTH PLAIN", _encoded(f"\0{user}\0{password}"))
        else:
            code, answer = self.docmd("AUTH LOGIN", _encoded(user))
            if code == 334:
                code, answer = self.docmd(_encoded(password))
        if code != 235:
            raise smtplib.SMTPAuthenticationError(code, answer)
        return code, answer


class _Utf8LoginOverTls(_Utf8Login, smtplib.SMTP_SSL):
    pass


class EmailBackend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _Utf8LoginOverTls if self.use_ssl else _Utf8Login


def _encoded(text: str) -> str:
    return base64.b64encode(text.encode()).decode()
