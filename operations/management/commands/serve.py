import signal
import socket
import threading
from argparse import ArgumentParser
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.urls import reverse

from accounts.people import admins_who_can_log_in
from accounts.tokens import issue_setup_secret
from common import database, folders
from measurements.corrections import catch_up
from measurements.messaging.health import beat
from operations import schedule, server
from operations.demo import plant as demo
from operations.server_processes import ServerProcesses

EVERY_INTERFACE = ("0.0.0.0", "::")
MOST_WORKERS = 32


class Command(BaseCommand):
    help = "Migrates the database and serves the portal. Without REDIS_URL it also runs the schedule."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--demo", action="store_true", help="a made-up plant, in a data folder of its own"
        )
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other devices connect")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--certificate", type=Path, help="serves HTTPS with this PEM certificate chain")
        parser.add_argument("--key", type=Path, help="the certificate's PEM key, without a pass phrase")
        parser.add_argument("--workers", type=int, default=1, help="server processes; one per core at most")

    def handle(
        self,
        *args: Any,
        demo: bool,
        host: str,
        port: int,
        certificate: Path | None,
        key: Path | None,
        workers: int,
        **options: Any,
    ) -> None:
        if demo and not settings.DEMO:
            raise CommandError("Write --demo in full, directly on the command line.")
        if not 1 <= workers <= MOST_WORKERS:
            raise CommandError(f"--workers must be from 1 to {MOST_WORKERS}.")
        tls = _checked_certificate(certificate, key)
        try:
            listener = server.listen(host, port)
        except (OSError, OverflowError) as error:
            raise CommandError(
                f"Cannot listen on {host}:{port}. Try another --host or --port. {error}"
            ) from error
        stop = threading.Event()
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with listener, suppress(KeyboardInterrupt):
            _adopt_address("https" if tls else "http", host, listener.getsockname()[1])
            database.migrate()
            catch_up(seconds=10)  # the schedule does what is left of a large plant
            self._greet(demo=demo)
            if not settings.REDIS_URL:
                beat()  # or the first page could say that the schedule has stopped
                schedule.start_in_process(stop)
            try:
                with ServerProcesses(workers - 1, listener, tls):
                    server.serve(listener, tls)
            finally:
                stop.set()

    def _greet(self, *, demo: bool) -> None:
        lines = self._open_demo() if demo else []
        if not settings.MAIL_IS_SET_UP:
            lines.append("Mail is not set up (EMAIL_URL). Reminders and alerts stay readable in the portal.")
        lines += [f"Data folder: {settings.DATA_DIR}", f"Spanwise is running at {settings.BASE_URL}/"]
        if not admins_who_can_log_in().exists():
            link = settings.BASE_URL + reverse("setup", args=[issue_setup_secret()])
            lines += ["", "Create the admin with this link, which works once:", f"  {link}"]
        self.stdout.write("\n".join(lines))
        self.stdout.flush()

    def _open_demo(self) -> list[str]:
        if not demo.exists():
            self.stdout.write("Making up the demo plant...")
            self.stdout.flush()
            demo.create()
        password = demo.set_passwords()
        return [
            "Logins of the made-up demo plant:",
            *(f"  {name:<11} {password}" for name in demo.USERNAMES),
            "",
        ]


def _checked_certificate(certificate: Path | None, key: Path | None) -> server.Certificate | None:
    if certificate is None and key is None:
        return None
    if certificate is None or key is None:
        raise CommandError("Give --certificate and --key together. They may name the same file.")
    if settings.BASE_URL_IS_SET and not settings.BASE_URL.startswith("https:"):
        raise CommandError("With --certificate, SPANWISE_BASE_URL must start with https://.")
    files = server.Certificate(certificate, key)
    try:
        files.load()
    except ValueError as error:
        raise CommandError(str(error)) from error
    return files


def _adopt_address(scheme: str, host: str, port: int) -> None:
    """Without SPANWISE_BASE_URL, labels and mails name the address that is served."""
    if settings.BASE_URL_IS_SET:
        return
    name = socket.gethostname() if host in EVERY_INTERFACE else f"[{host}]" if ":" in host else host
    settings.BASE_URL = f"{scheme}://{name}:{port}"
    settings.SESSION_COOKIE_SECURE = settings.CSRF_COOKIE_SECURE = scheme == "https"
    # Links are built from BASE_URL alone, so a forged Host header reaches no mail or label.
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, "*" if host in EVERY_INTERFACE else name]
    folders.remember_served_url(settings.DATA_DIR, settings.BASE_URL)
