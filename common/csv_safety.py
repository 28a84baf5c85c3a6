"""Text in a CSV cell that a spreadsheet must neither run as a formula nor turn into a number or a date."""

import re

_FORMULA = re.compile(r"[\t\r\n]|\s*[-=+@－＝＋＠]")
# 007, 1.10, 3-4, 12:30, and hex digits such as 04E5 that read as a power of ten.
_NUMBER_OR_DATE = re.compile(r"[.,(]?[0-9][-0-9.,:/ ]*(?:[eE][-+]?[0-9]+|[%)])?")
# Spreadsheets show a longer one as 1.23457E+11, and save it so.
_HARMLESS_INTEGER = re.compile(r"0|[1-9][0-9]{0,10}")


def protect_cell(text: str) -> str:
    """Puts an apostrophe before text at risk. For text only: write quantities as they are."""
    return f"'{text}" if _at_risk(text) else text


def protect_formula(text: str) -> str:
    """For a file that scripts read: 0042 stays as it is. `restore_cell` undoes this too."""
    # Text with an apostrophe of its own needs a second one wherever `restore_cell` would take one off.
    return protect_cell(text) if text.startswith("'") or _FORMULA.match(text) else text


def restore_cell(cell: str) -> str:
    """The inverse of `protect_cell`. An apostrophe that it would not have added stays."""
    return cell[1:] if cell.startswith("'") and _at_risk(cell) else cell


def _at_risk(text: str) -> bool:
    # Looking past the text's own apostrophes is what makes the protection reversible.
    bare = text.lstrip("'")
    if _FORMULA.match(bare):
        return True
    return bool(_NUMBER_OR_DATE.fullmatch(bare.strip())) and not _HARMLESS_INTEGER.fullmatch(bare)
