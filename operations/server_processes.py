"""More server processes on one listening socket, since one Python process uses one core."""

import logging
import multiprocessing
import signal
import socket
import threading
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any

import django
from django.conf import settings

from operations import server
from operations.memory import settle

logger = logging.getLogger(__name__)

# What `serve` works out from the address it listens on.
INHERITED_SETTINGS = ("BASE_URL", "OWN_ROOT", "ALLOWED_HOSTS", "SESSION_COOKIE_SECURE", "CSRF_COOKIE_SECURE")


class ServerProcesses:
    """Keeps `count` processes serving for the length of a `with` block."""

    def __init__(self, count: int, listener: socket.socket, certificate: server.Certificate | None) -> None:
        inherited = {name: getattr(settings, name) for name in INHERITED_SETTINGS}
        self._count, self._arguments = count, (listener, certificate, inherited)
        self._stop = threading.Event()
        self._supervisor = threading.Thread(target=self._supervise, name="server-processes", daemon=True)

    def __enter__(self) -> None:
        self._processes = [self._start() for _ in range(self._count)]
        self._supervisor.start()

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._supervisor.join()
        for process in self._processes:
            process.terminate()
        for process in self._processes:
            process.join(timeout=10)
            process.kill()

    def _start(self) -> BaseProcess:
        # Not a fork: this process has threads and database connections.
        process = multiprocessing.get_context("spawn").Process(target=_serve, args=self._arguments)
        process.start()
        return process

    def _supervise(self) -> None:
        while not self._stop.wait(1):
            for place, process in enumerate(self._processes):
                # Status 0 is a process that was asked to stop, as Ctrl+C asks them all.
                if process.exitcode:
                    logger.error("A server process ended with status %s and is replaced", process.exitcode)
                    with suppress(OSError):  # no memory, say: the next round tries again
                        self._processes[place] = self._start()


def _serve(
    listener: socket.socket, certificate: server.Certificate | None, inherited: dict[str, Any]
) -> None:
    with suppress(KeyboardInterrupt):
        signal.signal(signal.SIGTERM, _interrupt_once)
        signal.signal(signal.SIGINT, _interrupt_once)
        django.setup()
        for name, value in inherited.items():
            setattr(settings, name, value)
        settle()
        threading.Thread(target=_end_with_parent, daemon=True).start()
        server.serve(listener, certificate)


def _interrupt_once(*_: object) -> None:
    """A second signal must not cut short the requests that are being finished."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def _end_with_parent() -> None:
    """An orphan would keep the port, and the next start would fail."""
    if parent := multiprocessing.parent_process():
        parent.join()
        signal.raise_signal(signal.SIGTERM)
