from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from rfid.station import command


class Command(BaseCommand):
    """Lists the station in `spanwise help`. `config.cli` starts it without Django."""

    help = command.HELP

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        command.run(**{name: options[name] for name in ("server", "token", "reader", "ca_file")})
