"""Templates to fill in. The examples are on a sheet of their own, so that nobody imports them by mistake."""

import io

from django.utils.translation import gettext as _

_TEXT, _NUMBER, _DATE = "@", "General", "yyyy-mm-dd"
# Header, cell format, example.
_COLUMNS = {
    "drives": (
        ("Code", _TEXT, "F-101"),
        ("Machine", _TEXT, "Exhaust fan"),
        ("Area", _TEXT, "Kiln"),
        ("Belt", _TEXT, "SPB 4000"),
        ("Number of belts", _NUMBER, "8"),
        ("Motor power [kW]", _NUMBER, "132"),
        ("Service factor", _NUMBER, "1.3"),
        ("Motor speed [rpm]", _NUMBER, "1485"),
        ("Motor pulley [mm]", _NUMBER, "280"),
        ("Driven pulley [mm]", _NUMBER, "500"),
        ("Driver teeth", _NUMBER, "36"),
        ("Driven teeth", _NUMBER, "56"),
        ("Fitted on", _DATE, "2025-03-14"),
        ("Notes", _TEXT, ""),
    ),
    "readings": (
        ("Code", _TEXT, "F-101"),
        ("Date", _DATE, "2025-09-12"),
        ("Time", "hh:mm", "14:30"),
        ("Stage", _TEXT, "as found, as left"),
        ("Frequency [Hz]", _NUMBER, "20.2"),
        ("Tension [N]", _NUMBER, "600"),
        ("Deflection [mm]", _NUMBER, "38"),
        ("Notes", _TEXT, ""),
    ),
}


def _columns(kind: str, us_units: bool) -> list[tuple[str, str, str]]:
    us = {"[kW]": ("[hp]", "15"), "[mm]": ("[in]", "5.4"), "[N]": ("[lbf]", "135")} if us_units else {}
    columns = []
    for header, cell_format, example in _COLUMNS[kind]:
        unit = header.rpartition(" ")[2]
        own_unit, own_example = us.get(unit, (unit, example))
        columns.append((header.removesuffix(unit) + own_unit, cell_format, own_example))
    return columns


def blank_csv(kind: str, *, us_units: bool = False) -> bytes:
    return (",".join(header for header, _format, _example in _columns(kind, us_units)) + "\r\n").encode(
        "utf-8-sig"
    )


def blank_workbook(kind: str, *, us_units: bool = False) -> bytes:
    # Not at the top: openpyxl takes 12 MiB, and few requests need it.
    from openpyxl import Workbook
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = kind.capitalize(), "B2"
    examples = book.create_sheet(_("Examples"))
    examples.append([_("Column"), _("Example")])
    examples.column_dimensions["A"].width = examples.column_dimensions["B"].width = 24
    for number, (header, cell_format, example) in enumerate(_columns(kind, us_units), 1):
        column = sheet.column_dimensions[get_column_letter(number)]
        column.width, column.number_format = max(len(header) + 3, 16), cell_format
        cell = sheet.cell(1, number, header)
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
        examples.append([header, example])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
