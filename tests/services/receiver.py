"""The `receiver` fixture: a web server that keeps what is posted to it."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.services.processes import LOOPBACK


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.calls.append((dict(self.headers), body))
        self.server.paths.append(self.path)
        answer = json.dumps(self.server.answer(body)).encode() if self.server.answer else b""
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(answer)

    def log_message(self, *_arguments):
        pass


@contextmanager
def receiving(tls=None):
    """`status` and `answer`, a function of the body, say how it answers."""
    with HTTPServer((LOOPBACK, 0), _Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.calls, server.paths, server.status, server.answer = [], [], 204, None
        server.url = f"{'https' if tls else 'http'}://{LOOPBACK}:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def receiver(settings):
    settings.WEBHOOKS_MAY_REACH_LOOPBACK = True
    with receiving() as server:
        yield server
