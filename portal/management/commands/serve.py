import signal
import socket
import threading
from argparse import ArgumentParser
from typing import Any

from cheroot import wsgi
from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.urls import reverse

from accounts.people import admins_who_can_log_in
from accounts.tokens import issue_setup_secret
from config import database, folders, schedule
from config.wsgi import application
from portal.demo import plant as demo

EVERY_INTERFACE = ("0.0.0.0", "::")
THREADS = 8


class Command(BaseCommand):
    help = "Migrates the database and serves the portal. Without REDIS_URL it also runs the schedule."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--demo", action="store_true", help="a made-up plant, in a data folder of its own"
        )
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other devices connect")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, demo: bool, host: str, port: int, **options: Any) -> None:
        if demo and not settings.DEMO:
            raise CommandError("Write --demo in full, directly on the command line.")
        server = wsgi.Server((host, port), application, numthreads=THREADS, request_queue_size=128)
        server.max_request_header_size = 64 * 1024
        try:
            server.prepare()
        except (OSError, OverflowError) as error:
            raise CommandError(
                f"Cannot listen on {host}:{port}. Try another --host or --port. {error}"
            ) from error
        stop = threading.Event()
        try:
            _adopt_address(host, server.bind_addr[1])
            database.migrate()
            self._greet(demo=demo)
            if not settings.REDIS_URL:
                schedule.start_in_process(stop)
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            server.serve()
        except KeyboardInterrupt:
            pass
        finally:
            stop.set()
            server.stop()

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
        password = demo.password()
        return [
            "Logins of the made-up demo plant:",
            *(f"  {name:<11} {password}" for name in demo.USERNAMES),
            "",
        ]


def _adopt_address(host: str, port: int) -> None:
    """Without SPANWISE_BASE_URL, labels and mails name the address that is served."""
    if settings.BASE_URL_IS_SET:
        return
    name = socket.gethostname() if host in EVERY_INTERFACE else f"[{host}]" if ":" in host else host
    settings.BASE_URL = f"http://{name}:{port}"
    # Links are built from BASE_URL alone, so a forged Host header reaches no mail or label.
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, "*" if host in EVERY_INTERFACE else name]
    folders.remember_served_url(settings.DATA_DIR, settings.BASE_URL)
