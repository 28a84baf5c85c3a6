"""The EPC of a UHF label, for use inside the plant. A GS1 scheme would need the plant's own prefix."""

import re
import secrets

from drives.models import Drive, Machine

# "SD" and "SM" in ASCII, then the id as ten decimal digits, then a random serial.
_DRIVE, _MACHINE = "5344", "534D"
_EPC = re.compile(rf"({_DRIVE}|{_MACHINE})([0-9]{{10}})[0-9A-F]{{10}}")


def new_epc(target: Drive | Machine) -> str:
    return (
        f"{_DRIVE if isinstance(target, Drive) else _MACHINE}{target.pk:010d}{secrets.token_hex(5).upper()}"
    )


def parse_epc(text: str) -> tuple[type[Drive] | type[Machine], int] | None:
    if match := _EPC.fullmatch(text):
        return Drive if match[1] == _DRIVE else Machine, int(match[2])
    return None
