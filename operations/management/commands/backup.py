from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from operations.backup.archive import BackupError
from operations.backup.saving import back_up


class Command(BaseCommand):
    help = "Writes the database and the uploads to one file. The server may keep running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a new file, or an earlier backup to replace")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            manifest = back_up(path=file)
        except BackupError as error:
            raise CommandError(str(error)) from error
        except OSError as error:
            raise CommandError(f"Cannot write the backup {file}: {error}") from error
        self.stdout.write(f"Backed up {manifest.summary} to {file}")
