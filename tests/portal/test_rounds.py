from uuid import uuid4

import pytest

from tests.plant import fit, make_drive, make_machine, make_site, make_user


@pytest.fixture
def drives(site, machine):
    due = [make_drive(machine, code) for code in "ABC"]
    for drive in (*due, make_drive(make_machine(site, "Press", area="Hall"), "Elsewhere")):
        fit(drive)
    fit(make_drive(machine, "Not due"), None)
    return due


def save(portal, drive, hz):
    return portal.post(drive.get_absolute_url(), {"token": uuid4(), "as_found": hz}, follow=True).text


def states(portal):
    return {stop.drive.code: stop.state for stop in portal.get("/rounds/").context["round"].stops}


def test_each_reading_ticks_one_off_and_leads_to_the_next(portal_as, technician, site, drives):
    portal, (first, second, third) = portal_as(technician), drives
    assert "Overdue: 3" in portal.get("/rounds/").text
    assert "Next: A" in portal.post("/rounds/start/", {"site_id": site.pk, "area": "Kiln"}, follow=True).text
    page = save(portal, first, "20.2")
    assert "1 of 3 done" in page
    assert "Next: B" in page
    assert portal.post(f"/rounds/skip/{second.pk}/").url == third.get_absolute_url()
    assert "Finish the round" in save(portal, third, "16")
    assert states(portal) == {"A": "done", "B": "skipped", "C": "unfinished"}
    assert "Overdue: 2" in portal.post("/rounds/end/", follow=True).text


def test_another_sites_area_is_an_empty_round(portal_as, site, drives):
    portal = portal_as(make_user("stranger", "technician", make_site("Other")))
    portal.post("/rounds/start/", {"site_id": site.pk, "area": "Kiln"})
    assert states(portal) == {}
