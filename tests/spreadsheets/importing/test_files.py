import io
import zipfile
from datetime import date

import pytest
from django.core.management import CommandError
from openpyxl import Workbook, load_workbook

from drives.models import Drive
from spreadsheets.importing.blank_lists import blank_csv, blank_workbook

HEADER = "code,machine,belt,belt_count,power_kw,driver_rpm,driver_diameter_mm,driven_diameter_mm,fitted_at\n"
PLAIN = HEADER + "0077,Lüfter Süd,SPB 4000,8,132.5,1485,280,500,2025-03-04\n"
GERMAN = (
    "Liste;;\r\n;;\r\nANTRIEB;Maschine;Riemen;Anzahl;Leistung [kW];Drehzahl;Motorscheibe;Gegenscheibe;Einbaudatum\r\n"
    "0077;Lüfter Süd;SPB 4000;8;132,5;1.485;280 mm;50 cm;04.03.2025\r\n;;\r\nSumme;;;8\r\n"
)
ROW = [77, "Lüfter Süd", "SPB 4000", 8, 132.5, 1485, 280, 500, date(2025, 3, 4)]


def workbook(*rows, edit=lambda sheet: None):
    book = Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("List")
    for row in (["Belts"], [], HEADER.strip().split(","), *rows):
        sheet.append(row)
    sheet["A4"].number_format = "0000"
    edit(sheet)
    book.save(content := io.BytesIO())
    return content.getvalue()


def repacked(content, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(result := io.BytesIO(), "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return result.getvalue()


FORMULA = workbook([*ROW[:4], "=265/2", *ROW[5:]])
CACHED = repacked(repacked(FORMULA, b"<v />", b"<v></v>"), b"</f><v></v>", b"</f><v>132.5</v>")
SAVED = {
    "plain": PLAIN.encode(),
    "utf-8-sig": PLAIN.encode("utf-8-sig"),
    "tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "unmarked": PLAIN.encode("utf-16-le"),
    "declared": ("sep=|\n" + PLAIN.replace(",", "|")).encode(),
    "windows": GERMAN.encode("cp1252"),
    "dos": GERMAN.encode("cp850"),
    "mac": GERMAN.replace("\r\n", "\r").encode("mac_roman"),
    "xlsx": workbook(ROW),
    "formula": CACHED,
    # 1 January 2025 is day 45658.
    "day count": workbook([*ROW[:-1], 45658 + 31 + 28 + 3]),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_drive(run_import, way):
    run_import(SAVED[way])
    drive = Drive.objects.get()
    assert (drive.code, drive.machine.name, drive.belt_count) == ("0077", "Lüfter Süd", 8)
    assert (drive.power_kw, drive.driver_rpm, drive.driven_diameter_mm) == (132.5, 1485, 500)
    assert drive.belt_sets.get().fitted_at.isoformat() == "2025-03-04T00:00:00+00:00"


def test_us_units_are_converted_and_the_evidence_decides(run_import):
    output = run_import(
        "Tag,Belt Size,Qty,Motor HP,Motor RPM,Motor Sheave (in),Fan Sheave (in),Installed,Colour\n"
        'A,B75,2,10,"1,750",5.5,10,11/2/2025,red\nB,B75,2,10,1750,5.5,10,3/14/2025,\n'
    )
    drive = Drive.objects.get(code="A")
    assert (drive.power_kw, drive.driver_rpm, drive.driver_diameter_mm) == (7.457, 1750, 139.7)
    assert drive.belt_sets.get().fitted_at.date() == date(2025, 11, 2)
    assert "Ignored columns: I (Colour)." in output


@pytest.mark.parametrize(
    ("content", "asked", "answer", "field", "value"),
    [
        (
            PLAIN.replace("132.5", "132").replace("1485", "1.485"),
            "F .driver_rpm.*1.485",
            "--decimal=comma",
            "driver_rpm",
            1485,
        ),
        (PLAIN.replace("1485", "1.485"), "two ways", "--decimal=comma", "driver_rpm", 1485),
        (
            PLAIN.replace("2025-03-04", "03/04/2025"),
            "mdy: 4 March",
            "--date-order=mdy",
            "belt_sets__fitted_at__month",
            3,
        ),
        (
            PLAIN.replace("Lüfter Süd", "Drtič").encode("cp1250"),
            "cp1250: Drtič",
            "--encoding=cp1250",
            "machine__name",
            "Drtič",
        ),
        ("Tag,Belt,Motor pulley\nA,B75,6\n", "name no unit", "--units=us", "driver_diameter_mm", 152.4),
        (
            PLAIN.replace("code", "Pos").replace("Lüfter Süd", ""),
            "field code",
            "--map=Pos=code",
            "code",
            "0077",
        ),
        (
            workbook(ROW, edit=lambda sheet: sheet.parent.copy_worksheet(sheet)),
            "Which sheet",
            "--sheet=list",
            "code",
            "0077",
        ),
    ],
    ids=["decimal", "slow motor", "date", "encoding", "units", "column", "sheet"],
)
def test_an_ambiguity_is_named_and_an_option_settles_it(run_import, content, asked, answer, field, value):
    with pytest.raises(CommandError, match=asked):
        run_import(content)
    assert not Drive.objects.exists()
    run_import(content, answer)
    assert Drive.objects.values_list(field, flat=True).get() == value


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PLAIN.replace("132.5", "132,5"), "Row 2: The row has more cells"),
        (PLAIN.replace("Lüfter", '"Lüfter'), "Row 2 has a quotation mark"),
        (PLAIN.replace("132.5", "132 mm"), "mm is no unit of the motor power"),
        (PLAIN.replace("0077", "1.23457E+11"), "rounded this code"),
        (FORMULA, 'Row 4, column E .power_kw., "=265/2": This formula was saved without'),
        (workbook([ROW[0], date(2025, 1, 2), *ROW[2:]]), "has made a date"),
        (workbook(ROW)[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0", "damaged"),
        (b"", "empty"),
    ],
    ids=range(9),
)
def test_a_broken_file_is_refused_with_its_cause(run_import, content, cause):
    with pytest.raises(CommandError, match=cause):
        run_import(content)


def test_a_merged_cell_holds_for_each_of_its_rows(run_import):
    run_import(workbook(ROW, ["B", None, *ROW[2:]], edit=lambda sheet: sheet.merge_cells("B4:B5")))
    assert Drive.objects.get(code="B").machine == Drive.objects.get(code="0077").machine


def test_a_unit_in_the_cells_format_counts(run_import):
    run_import(
        workbook(
            [*ROW[:4], 100, *ROW[5:]], edit=lambda sheet: setattr(sheet["E4"], "number_format", '0 "hp"')
        )
    )
    assert Drive.objects.get().power_kw == 74.57


@pytest.mark.parametrize(
    ("headers", "power_kw"),
    [
        ("Power,Motor speed,Motor pulley\n,,kW,rpm,cm", 10),
        ("Power (kW),Motor speed [rpm],Motor pulley (cm)\n,,kW,1/min,(cm)", 10),
        ("Power (hp),Motor RPM,Motor pulley in cm\n,,[HP],-,cm", 7.457),
    ],
)
def test_a_row_of_units_may_repeat_those_of_the_header(run_import, headers, power_kw):
    run_import(f"Code,Belt,{headers}\nA,B75,10,1450,14\n")
    drive = Drive.objects.get()
    assert (drive.power_kw, drive.driver_rpm, drive.driver_diameter_mm) == (power_kw, 1450, 140)


@pytest.mark.parametrize(("header", "unit"), [("Power (kW)", "hp"), ("power_kw", "hp"), ("Motor HP", "kW")])
def test_a_row_of_units_that_contradicts_the_header_is_refused(run_import, header, unit):
    with pytest.raises(CommandError) as refusal:
        run_import(f"Code,Belt,{header}\n,,{unit}\nA,B75,10\n")
    assert f"“{header}” names another unit than the “{unit}” below it" in str(refusal.value)
    assert not Drive.objects.exists()


def test_the_limits_are_named(run_import):
    with pytest.raises(CommandError, match="50 MB"):
        run_import(b"a" * ((50 << 20) + 1))
    with pytest.raises(CommandError, match="200,000 rows"):
        run_import("code,belt\n" + "A,B\n" * 200_001)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101 << 20))
    with pytest.raises(CommandError, match="unpacks to more than the limit of 100 MB"):
        run_import(packed.getvalue())


@pytest.mark.parametrize(("us_units", "pulley"), [(False, "152.4"), (True, "6")])
def test_the_templates_import_once_filled_in(run_import, us_units, pulley):
    row = ["A", "Fan", "Roof", "B75", "2", "", "", "", pulley, "", "", "", "2025-01-02", "x"]
    book = load_workbook(io.BytesIO(blank_workbook("drives", us_units=us_units)))
    book.worksheets[0].append(row)
    book.save(content := io.BytesIO())
    assert "Ignored columns" not in run_import(content.getvalue())
    assert Drive.objects.get().driver_diameter_mm == 152.4
    assert "1 unchanged" in run_import(blank_csv("drives", us_units=us_units) + ",".join(row).encode())
