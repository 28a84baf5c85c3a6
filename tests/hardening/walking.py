"""Reads routes.txt, and sends requests whose writes are noted and then undone."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl

import pypdfium2
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.urls import resolve

from accounts.tokens import issue_token

_WRITE = re.compile(r'(?:INSERT.*? INTO|UPDATE|DELETE FROM) "(?!django_session)(\w+)"')


@dataclass(frozen=True)
class Route:
    template: str
    read: str
    write: str
    body: str = ""

    @property
    def is_api(self):
        return self.template.startswith("/api/v1/")

    def match(self, ids):
        return resolve(self.template.format(**ids).partition("?")[0])

    def write_methods(self, ids):
        view = self.match(ids).func
        offered = getattr(view, "actions", None) or dir(getattr(view, "cls", None))
        return [method for method in ("post", "put", "patch", "delete") if method in offered] or ["post"]

    def data(self, ids):
        text = self.body.format(**ids)
        data = json.loads(text) if text.startswith("{") else dict(parse_qsl(text, keep_blank_values=True))
        return data | {"file": SimpleUploadedFile("note.pdf", b"%PDF-1.4\n%%EOF")} if "file" in data else data


_LINES = Path(__file__).with_name("routes.txt").read_text().splitlines()
ROUTES = [Route(*line.split(maxsplit=3)) for line in _LINES if line.startswith("/")]


@dataclass(frozen=True)
class Answer:
    status: int
    text: str
    written: set


class Visitor:
    """Uses a token on the API and a login on pages."""

    def __init__(self, user):
        self.client, self.token = Client(raise_request_exception=False), {}
        if user:
            self.client.force_login(user, "django.contrib.auth.backends.ModelBackend")
            self.token = {"Authorization": f"Bearer {issue_token(actor=None, user=user, name='walk')}"}
            self.client.get("/api/v1/me/", headers=self.token)  # a token's first use is a write
        self.cookies = {name: cookie.value for name, cookie in self.client.cookies.items()}

    def ask(self, method, address, data=None):
        options, written = {}, set()
        if address.startswith("/api/v1/"):
            options["headers"] = self.token
            if method != "get" and "file" not in (data or {}):
                options["content_type"] = "application/json"

        def note_write(execute, sql, *arguments):
            written.update(_WRITE.findall(sql))
            return execute(sql, *arguments)

        self.client.cookies.clear()
        self.client.cookies.load(self.cookies)
        with transaction.atomic(), connection.execute_wrapper(note_write):
            response = getattr(self.client, method)(address, data, **options)
            text = _text_of(response)
            transaction.set_rollback(True)
        sent_to_login = response.get("Location", "").startswith("/login/?next=")
        return Answer(401 if sent_to_login else response.status_code, text, written)


def _text_of(response):
    if response.exc_info:
        return repr(response.exc_info[1])
    content = response.getvalue()
    if response.get("Content-Type") == "application/pdf":
        return " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(content))
    return content.decode(errors="replace")
