import os
import sys
from argparse import ArgumentParser
from collections.abc import Iterable
from typing import Any

from django.core.management import CommandError

from accounts.models import Site
from common.csv_safety import protect_formula
from common.database import DatabaseCommand
from common.tables import csv_chunks
from drives.models import Drive
from spreadsheets.exporting.drives import drive_table


class Command(DatabaseCommand):
    help = "Writes the drives in service to standard output as CSV, sorted by code."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--site", metavar="NAME", help="only this site's drives")

    def handle(self, *args: Any, **options: Any) -> None:
        drives = Drive.objects.filter(retired_at=None)
        if options["site"] is not None:
            drives = drives.filter(site=_site_named(options["site"]))
        table = drive_table(drives)
        try:
            self._write(csv_chunks(table.columns, table.rows, protect_formula))
        except OSError as error:
            # Python would otherwise try to flush the rest on its way out, and complain again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise CommandError(f"The export is incomplete: {error.strerror}.") from error

    def _write(self, chunks: Iterable[bytes]) -> None:
        # Bytes, so that neither the locale's encoding nor Windows's line ends change the file.
        binary = getattr(self.stdout, "buffer", None)
        for chunk in chunks:
            if binary:
                binary.write(chunk)
            else:
                self.stdout.write(chunk.decode(), ending="")
        self.stdout.flush()


def _site_named(name: str) -> Site:
    sites = list(Site.objects.all())
    exact = [site for site in sites if site.name == name]
    found = exact or [site for site in sites if site.name.casefold() == name.casefold()]
    if len(found) != 1:
        raise CommandError(f'No site is named "{name}". The sites are: {", ".join(map(str, sites))}.')
    return found[0]
