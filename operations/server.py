"""The web server: Cheroot, made to spend no thread on a client until it has a request to send."""

import socket
import ssl
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from cheroot import wsgi
from cheroot.makefile import MakeFile
from django.core.wsgi import get_wsgi_application

from operations.request_bodies import Gateway

THREADS = 8
BACKLOG = 256
TLS_HANDSHAKE = b"\x16"
PLAIN_HTTP_ANSWER = (
    b"HTTP/1.1 400 Bad Request\r\nContent-Type: text/plain\r\nConnection: close\r\n\r\n"
    b"This port speaks HTTPS. Start the address with https://\n"
)


@dataclass(frozen=True)
class Certificate:
    chain: Path
    key: Path

    def load(self) -> ssl.SSLContext:
        """Raises ValueError, naming the file at fault."""
        for path, marker in ((self.chain, "CERTIFICATE"), (self.key, "PRIVATE KEY")):
            try:
                with path.open("rb") as file:
                    content = file.read(1 << 20)
            except OSError as error:
                raise ValueError(f"Cannot read {path}: {error.strerror}.") from error
            if f"{marker}-----".encode() not in content:
                raise ValueError(f"{path} holds no {marker.lower()} in PEM format.")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(self.chain, self.key, password=self._refuse_pass_phrase)
        except ssl.SSLError as error:
            if error.reason in ("KEY_VALUES_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
                raise ValueError(f"{self.key} is not the key of {self.chain}.") from error
            raise ValueError(f"{self.chain} or {self.key} is damaged or too weak: {error}") from error
        return context

    def version(self) -> tuple[int, int]:
        return self.chain.stat().st_mtime_ns, self.key.stat().st_mtime_ns

    def _refuse_pass_phrase(self) -> NoReturn:
        raise ValueError(f"{self.key} has a pass phrase. Remove it with `openssl pkey`.")


def listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise OverflowError("A port is a number up to 65535.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    both_families = host == "::" and socket.has_dualstack_ipv6()
    listener = socket.create_server(
        (host, port), family=family, backlog=BACKLOG, dualstack_ipv6=both_families
    )
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(listener: socket.socket, certificate: Certificate | None) -> None:
    """Serves until KeyboardInterrupt, then finishes the requests in hand."""
    server = _Server(listener, certificate)
    try:
        server.prepare()
        # Another process may accept the client first, and then this one must not wait.
        listener.setblocking(False)
        server.serve()
    finally:
        server.stop()


class _DeferredTls:
    """Cheroot's own adapter shakes hands while it accepts, so one silent client stops all others."""

    makefile = staticmethod(MakeFile)

    def __init__(self, certificate: Certificate) -> None:
        self._certificate, self._loaded = certificate, certificate.version()
        self._context = certificate.load()

    def wrap(self, client: socket.socket) -> tuple[ssl.SSLSocket, dict[str, str]]:
        # A renewed certificate needs no restart. While its files are half written, the former one serves.
        with suppress(OSError, ValueError):
            if (version := self._certificate.version()) != self._loaded:
                self._context, self._loaded = self._certificate.load(), version
        wrapped = self._context.wrap_socket(client, server_side=True, do_handshake_on_connect=False)
        return wrapped, {"wsgi.url_scheme": "https", "HTTPS": "on"}


class _Server(wsgi.Server):
    max_request_header_size = 64 * 1024
    keep_alive_conn_limit = 200

    def __init__(self, listener: socket.socket, certificate: Certificate | None) -> None:
        address = listener.getsockname()[:2]
        super().__init__(address, get_wsgi_application(), numthreads=THREADS, request_queue_size=BACKLOG)
        self.gateway = Gateway
        self._listener = listener
        if certificate:
            self.ssl_adapter: Any = _DeferredTls(certificate)

    def bind(self, family: Any, type: Any, proto: int = 0) -> socket.socket:
        self.socket = self._listener
        return self._listener

    def process_conn(self, conn: Any) -> None:
        """Called for a new client, and whenever a waiting one has sent something."""
        if conn.last_used is None:
            conn.greeted, conn.shaking_hands = False, self.ssl_adapter is not None
            self.put_conn(conn)
        elif not conn.shaking_hands:
            super().process_conn(conn)
        elif self._advance_handshake(conn):
            self.put_conn(conn)
        else:
            with suppress(OSError):
                conn.close()

    def _advance_handshake(self, conn: Any) -> bool:
        """Goes as far as it can without waiting. False if the connection is of no more use."""
        client = conn.socket
        client.setblocking(False)
        try:
            # socket.socket's own methods reach the bytes beneath TLS.
            if not conn.greeted and socket.socket.recv(client, 1, socket.MSG_PEEK) != TLS_HANDSHAKE:
                socket.socket.recv(client, self.max_request_header_size)
                socket.socket.send(client, PLAIN_HTTP_ANSWER)
                return False
            conn.greeted = True
            client.do_handshake()
        except (ssl.SSLWantReadError, BlockingIOError):
            return True
        except OSError:
            return False
        client.settimeout(self.timeout)
        conn.shaking_hands = False
        return True
