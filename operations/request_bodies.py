"""What Cheroot and Django leave undone: bodies sent in chunks, and bodies that nobody read."""

import re
import tempfile
import time
from contextlib import suppress
from typing import IO, Any

from cheroot import wsgi

from common.addresses import without_base_path
from common.middleware import size_limit

BLOCK = 64 * 1024
LINGER_SECONDS = 5
MOST_TRAILERS = 20
_CHUNK_HEAD = re.compile(rb"([0-9a-fA-F]{1,15})[ \t]*(;.*)?\r\n")


def copy_chunks(source: Any, target: IO[bytes], limit: int) -> int:
    """The body's size. Stops as soon as that is past the limit; raises ValueError if the framing is broken."""
    size = framing = 0
    while head := _CHUNK_HEAD.fullmatch(source.readline(1024)):
        left = int(head[1], 16)
        size, framing = size + left, framing + len(head[0])
        if max(size, framing) > limit:
            return max(size, framing)
        if not left:
            if any(source.readline(1024) == b"\r\n" for _ in range(MOST_TRAILERS)):
                return size
            break
        while left and (block := source.read(min(left, BLOCK))):
            left -= target.write(block)
        if source.read(2) != b"\r\n":
            break
    raise ValueError("The chunked body is malformed.")


class Gateway(wsgi.Gateway_10):
    req: Any
    env: dict[str, Any]
    _abandoned = False

    def respond(self) -> None:
        if self.req.chunked_read:
            self._respond_to_chunks()
        else:
            super().respond()
        if self._abandoned:
            self._linger()

    def start_response(self, status: Any, headers: Any, exc_info: Any = None) -> Any:
        # To keep the connection, Cheroot would read the rest into memory, however large.
        unread = getattr(self.req.rfile, "remaining", 0)
        if unread > BLOCK or (unread and status.startswith("413")):
            self._abandon_body()
        return super().start_response(status, headers, exc_info)

    def _respond_to_chunks(self) -> None:
        """Django takes a body without a length for empty, so the body is measured first."""
        limit = size_limit(without_base_path(self.env["PATH_INFO"]))
        with tempfile.SpooledTemporaryFile(BLOCK) as body:
            try:
                size = copy_chunks(self.req.conn.rfile, body, limit)
            except ValueError as error:
                self._abandon_body()
                self.req.sent_headers = True
                self.req.simple_response("400 Bad Request", str(error))
                return
            if size > limit:
                self._abandon_body()
            body.seek(0)
            self.env |= {"CONTENT_LENGTH": str(size), "wsgi.input": body}
            super().respond()

    def _abandon_body(self) -> None:
        self._abandoned = self.req.close_connection = True

    def _linger(self) -> None:
        """Closing on a client that is still sending resets the connection, and it never sees the answer."""
        client, deadline = self.req.conn.socket, time.monotonic() + LINGER_SECONDS
        with suppress(OSError):
            client.settimeout(1)
            while time.monotonic() < deadline and client.recv(BLOCK):
                pass
