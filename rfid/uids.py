"""A tag's UID as readers spell it: hex in either case, with separators, reversed, decimal, or cut to 4 bytes.

Spellings are compared as numbers, so leading zeros do not matter.
"""

import re
from dataclasses import dataclass

LONGEST_BYTES = 32
# Only HF UIDs are cut. The start of a UHF tag's EPC is its company prefix.
_CUT_SIZES = (7, 8, 10)


@dataclass(frozen=True)
class Uid:
    text: str
    whole: frozenset[str]
    cuts: frozenset[str]


def parse_uid(typed: str) -> Uid | None:
    text = re.sub(r"[\s:.-]", "", typed[:200].upper()).removeprefix("0X")
    if not re.fullmatch(rf"[0-9A-F]{{7,{2 * LONGEST_BYTES}}}", text):
        return None
    readings = []
    if len(text) % 2 == 0:
        readings.append(bytes.fromhex(text))
    if text.isdecimal() and not re.search(r"[:-]", typed):
        number = int(text)
        size = next(size for size in (4, 7, 8, 10, 12, LONGEST_BYTES) if number < 256**size)
        readings.append(number.to_bytes(size, "big"))
    readings = [raw for raw in readings if any(raw)]
    if not readings:
        return None
    cuts = [part for raw in readings if len(raw) in _CUT_SIZES for part in (raw[:4], raw[-4:])]
    return Uid(text, _keys(readings), _keys(cuts))


def _keys(spellings: list[bytes]) -> frozenset[str]:
    return frozenset(f"{int.from_bytes(form, 'big'):X}" for raw in spellings for form in (raw, raw[::-1]))
