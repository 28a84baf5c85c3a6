"""`spanwise label read` and `spanwise label write`, with a reader on this machine."""

import json
from dataclasses import asdict
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser

from common.addresses import why_phones_may_fail
from common.database import DatabaseCommand
from drives.engineering.tension import span_frequency_hz
from drives.models import Drive
from rfid.dataset import DataSet, LabelError
from rfid.labels import uri_of
from rfid.reader import Reader, ReaderError, TagReading
from rfid.register import record_write, require_free
from rfid.scans import resolve_scan


class Command(DatabaseCommand):
    help = "Reads or writes the tag on a USB reader."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        read = actions.add_parser("read", help="show what the tag holds")
        read.add_argument("--json", action="store_true", help="print JSON")
        write = actions.add_parser("write", help="write a drive's label")
        write.add_argument("code", metavar="CODE", help="the drive's code or id")
        write.add_argument(
            "--overwrite", action="store_true", help="replace other data or another drive's label"
        )
        for action in (read, write):
            action.add_argument("--reader", default="", metavar="NAME", help="part of the reader's name")

    def execute(self, *args: Any, **options: Any) -> Any:
        if options["action"] == "read":  # It needs no database.
            return BaseCommand.execute(self, *args, **options)
        return super().execute(*args, **options)

    def handle(self, *args: Any, **options: Any) -> None:
        reader = Reader(options["reader"])
        try:
            if options["action"] == "read":
                self._read(reader, as_json=options["json"])
            else:
                self._write(reader, _drive_named(options["code"]), overwrite=options["overwrite"])
        except ValidationError as error:
            raise CommandError(_with_option(" ".join(error.messages))) from error
        except (ReaderError, LabelError) as error:
            raise CommandError(_with_option(str(error))) from error

    def _read(self, reader: Reader, *, as_json: bool) -> None:
        with reader.connect() as tag:
            reading = tag.read()
        self.stdout.write(json.dumps(asdict(reading), indent=2) if as_json else _described(reading))

    def _write(self, reader: Reader, drive: Drive, *, overwrite: bool) -> None:
        uri = uri_of(drive)
        self.stdout.write(f"The label carries {settings.BASE_URL}. {why_phones_may_fail()}".strip())
        with reader.connect() as tag:
            require_free(uid=tag.uid, drive=drive, overwrite=overwrite)
            reading = tag.write(uri, overwrite=overwrite)
        record_write(actor=None, drive=drive, uid=reading.uid, chip=reading.chip, uri=uri, overwrite=True)
        self.stdout.write(f"Wrote and verified the label of {drive.code} on {reading.chip} {reading.uid}.")


def _drive_named(text: str) -> Drive:
    drive = resolve_scan(None, text).drive
    if drive is None:
        raise CommandError(f'No drive has the code or id "{text}".')
    if drive.retired_at:
        raise CommandError(f"{drive.code} is retired and gets no label.")
    return drive


def _with_option(sentence: str) -> str:
    return sentence.replace("choose to overwrite it", "add --overwrite").replace(
        "Overwrite to", "Add --overwrite to"
    )


def _described(reading: TagReading) -> str:
    rows = {
        "UID": reading.uid,
        "Chip": reading.chip,
        "State": reading.state,
        "Capacity": f"{reading.capacity} bytes, {'writable' if reading.writable else 'not writable'}",
        **({"URI": reading.uri} if reading.uri else {}),
        **(_set_values(reading.data_set) if reading.data_set else {}),
    }
    lines = [reading.detail, *(f"{name:<12}{value}" for name, value in rows.items())]
    # A tag's text must not steer the terminal.
    return "\n".join("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line) for line in lines)


def _set_values(data: DataSet) -> dict[str, str]:
    def target(tension_n: float | None) -> str:
        if tension_n is None:
            return "no set value yet"
        if not (data.span_mm and data.mass_kg_per_m):
            return f"{tension_n:g} N"
        frequency_hz = span_frequency_hz(
            tension_n=tension_n, mass_kg_per_m=data.mass_kg_per_m, span_mm=data.span_mm
        )
        return f"{frequency_hz:.1f} Hz, {tension_n:g} N"

    return {
        "Drive": f"{data.code}{'...' if data.code_shortened else ''}, revision {data.revision}",
        "Belts": f"{data.belt_count} x {data.belt}",
        **({"Span": f"{data.span_mm:g} mm"} if data.span_mm else {}),
        "New belts": target(data.initial_tension_n),
        "In service": target(data.service_tension_n),
        "Tolerance": f"-{data.tolerance_lower_pct:g} % to +{data.tolerance_upper_pct:g} % of tension",
    }
