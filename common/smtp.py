"""SMTP connections with the logins that Python's own lack: one beyond ASCII, and XOAUTH2."""

import base64
import smtplib
from collections.abc import Callable
from typing import Any


class Connection(smtplib.SMTP):
    # Gives the access token that stands in for the password. Asked with True, it fetches a new one.
    token_source: Callable[[bool], str] | None = None

    def login(self, user: str, password: str, **options: Any) -> tuple[int, bytes]:
        if self.token_source is None and (user + password).isascii():
            return super().login(user, password, **options)
        self.ehlo_or_helo_if_needed()
        if self.token_source:
            code, answer = self._with_token(user, self.token_source(False))
            if code == 535:  # it may have been revoked before its time
                code, answer = self._with_token(user, self.token_source(True))
        elif "PLAIN" in self.esmtp_features.get("auth", "").upper().split():
            code, answer = self.docmd("AUTH PLAIN", _encoded(f"\0{user}\0{password}"))
        else:
            code, answer = self.docmd("AUTH LOGIN", _encoded(user))
            if code == 334:
                code, answer = self.docmd(_encoded(password))
        if code != 235:
            raise smtplib.SMTPAuthenticationError(code, answer)
        return code, answer

    def _with_token(self, user: str, token: str) -> tuple[int, bytes]:
        code, answer = self.docmd("AUTH XOAUTH2", _encoded(f"user={user}\1auth=Bearer {token}\1\1"))
        # A challenge carries the error's details, and an empty line fetches the error itself.
        return self.docmd("") if code == 334 else (code, answer)


class ConnectionOverTls(Connection, smtplib.SMTP_SSL):
    pass


def _encoded(text: str) -> str:
    return base64.b64encode(text.encode()).decode()
