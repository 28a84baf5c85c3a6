import csv
import io

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from drives.models import Drive
from tests.plant import at, fit, make_drive, make_machine, make_site


def exported(*arguments):
    output = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    call_command("export_drives", *arguments, stdout=output)
    return list(csv.DictReader(io.StringIO(output.buffer.getvalue().decode(), newline="")))


def test_the_manuals_fan_in_utf_8_whatever_the_locale(db):
    machine = make_machine(make_site("Werk", timezone="Europe/Berlin"), "Печь")
    drive = make_drive(machine, "0042", notes="=1+1", ambient_min_c=-20)
    fit(drive, at(days=-400), maker="Earlier")
    fit(drive, at(microseconds=7), maker="Maker")
    (row,) = exported()
    expected = {
        **{"code": "0042", "machine": "Печь", "site": "Werk", "hours_per_day": "24", "power_kw": "132"},
        **{"service_factor": "1.3", "oil_exposure": "false", "ambient_min_c": "-20", "tension_n": ""},
        **{"notes": "'=1+1", "fitted_at": "2025-01-13T09:00:00.000007+01:00", "belt_maker": "Maker"},
    }
    assert {name: row[name] for name in expected} == expected
    assert float(row["set_service_tension_n"]) == pytest.approx(602, abs=1)
    assert float(row["set_initial_frequency_hz"]) == pytest.approx(23.0, abs=0.1)


def test_drives_in_service_by_code_and_site(machine):
    for code in ("b", "A-2", "A1", "old"):
        make_drive(machine, code)
    make_drive(make_machine(make_site("Annex")), "b")
    Drive.objects.filter(code="old").update(retired_at=timezone.now())
    rows = exported()
    assert [row["code"] for row in rows] == ["A-2", "A1", "b", "b"]
    assert rows[2]["site"] == "Annex"
    assert exported("--site", "annex") == [rows[2]]


def test_an_unknown_site_is_named(site):
    with pytest.raises(CommandError, match=f"Nowhere.*{site.name}"):
        exported("--site", "Nowhere")
