from uuid import uuid4

import pytest

from drives.models import Drive
from drives.units import shown_in
from tests.plant import FAN


@pytest.fixture
def us_portal(portal_as, planner):
    planner.units = "us"
    planner.save()
    return portal_as(planner)


def text(page):
    return page.text.replace("\xa0", " ")


def test_the_calculator_shows_the_working_and_stores_nothing(portal):
    page = text(portal.get("/calculator/", FAN))
    assert all(part in page for part in ("602 N", "20.2 Hz", "2.04", "171.6", "DIN 7753"))
    assert not Drive.objects.exists()


def test_a_length_from_the_rig(portal):
    # SPB pulleys are 600 mm round.
    assert "4000 mm" in text(portal.get("/calculator/rig/", {"profile": "spb", "centre_distance_mm": "1700"}))


def test_us_units_for_input_and_display(us_portal):
    # 132 kW, 280 mm and 500 mm; 602.4 N is 135.4 lbf.
    typed = {**FAN, "power_kw": "177.015", "driver_diameter_mm": "11.0236", "driven_diameter_mm": "19.685"}
    page = text(us_portal.get("/calculator/", typed))
    assert "135.4 lbf" in page
    assert "20.2 Hz" in page


def test_a_reading_in_pounds_is_stored_in_newtons(us_portal, drive):
    us_portal.post(f"{drive.get_absolute_url()}?method=gauge", {"token": uuid4(), "as_found": "100"})
    assert drive.readings.get().tension_n == pytest.approx(444.822)


def test_saving_a_metric_drive_unchanged_in_us_units_changes_nothing(us_portal, drive):
    url = f"/drives/{drive.pk}/edit/"
    form = us_portal.get(url).context["form"]
    with shown_in("us"):
        shown = {field.name: field.value() for field in form if field.value() not in (None, False)}
    assert shown["driver_diameter_mm"].startswith("11.02")
    assert us_portal.post(url, shown).status_code == 302
    assert drive.revisions.count() == 1


def test_the_api_stays_metric(us_portal, drive):
    assert us_portal.get(f"/api/v1/drives/{drive.pk}/").json()["power_kw"] == 132
