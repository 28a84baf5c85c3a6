"""Roles hold per site, on every page and route."""

import pytest

from accounts.models import Role
from tests.plant import FAN, fit, make_drive, make_machine, make_site, make_user, measure

PAGES = {
    "viewer": [
        "/drives/{drive}/",
        "/drives/{drive}/readings/",
        "/drives/{drive}/qr.svg",
        "/machines/{machine}/",
    ],
    "technician": ["/drives/{drive}/fit/", "/drives/{drive}/belts/{belt_set}/"],
    "planner": [
        "/drives/{drive}/edit/",
        "/drives/{drive}/retire/",
        "/drives/{drive}/readings/{reading}/void/",
        "/machines/{machine}/edit/",
        "/machines/{machine}/retire/",
        "/machines/{machine}/drives/new/",
    ],
    "admin": ["/sites/{site}/", "/sites/{site}/retire/"],
}
LISTS = ["sites", "machines", "drives", "belt-sets", "measurements", "checks", "alerts"]


@pytest.fixture
def ids(drive):
    belt_set, reading = fit(drive), measure(drive, 16)
    rows = {
        "drive": drive,
        "machine": drive.machine,
        "site": drive.site,
        "belt_set": belt_set,
        "reading": reading,
    }
    return {name: row.pk for name, row in rows.items()}


@pytest.fixture
def stranger(site):
    return make_user("stranger", "admin", make_site("Elsewhere"))


@pytest.mark.parametrize("role", Role.values)
def test_a_page_opens_from_its_role_upwards(ids, site, portal_as, role):
    portal = portal_as(make_user("person", role, site))
    for least, pages in PAGES.items():
        expected = 200 if Role.values.index(role) >= Role.values.index(least) else 403
        assert {page: portal.get(page.format(**ids)).status_code for page in pages} == dict.fromkeys(
            pages, expected
        )


def test_another_sites_pages_do_not_exist(ids, stranger, portal_as, client):
    portal = portal_as(stranger)
    for page in (page.format(**ids) for pages in PAGES.values() for page in pages):
        assert portal.get(page).status_code == 404, page
        assert client.get(page).url.startswith("/login/"), page
    for page in ("/", "/drives/", "/machines/", "/sites/", "/users/", f"/drives/?site={ids['site']}"):
        assert not any(word in portal.get(page).text for word in ("F-101", "Kiln", "Main site")), page
    assert portal.get("/search/?q=F-101").url == "/drives/?q=F-101"


def test_another_sites_rows_are_in_no_list_and_take_no_write(ids, stranger, api_as, client):
    api = api_as(stranger)
    for name in LISTS:
        assert len(api.get(f"/api/v1/{name}/").json()["results"]) == (name == "sites"), name
        assert client.get(f"/api/v1/{name}/").status_code == 401
    drive = ids["drive"]
    assert api.get(f"/api/v1/drives/{drive}/label/").status_code == 404
    assert api.post(f"/api/v1/drives/{drive}/fittings/", {}).status_code == 404
    assert api.post("/api/v1/scans/", {"text": str(drive)}).status_code == 404
    assert (
        api.post("/api/v1/measurements/", {"drive": drive, "method": "gauge", "tension_n": 1}).status_code
        == 400
    )
    assert api.post("/api/v1/drives/", {"machine": ids["machine"], "code": "X", **FAN}).status_code == 400


def test_a_role_on_one_site_gives_nothing_on_another(ids, site, stranger, api_as, portal_as):
    stranger.memberships.create(site=site, role="viewer")
    own = make_drive(make_machine(stranger.memberships.get(role="admin").site), "OWN")
    api, drive = api_as(stranger), ids["drive"]
    assert api.patch(f"/api/v1/drives/{own.pk}/", {"machine": ids["machine"]}).status_code == 403
    assert api.patch(f"/api/v1/drives/{drive}/", {"machine": own.machine_id}).status_code == 403
    assert (
        api.post("/api/v1/measurements/", {"drive": drive, "method": "gauge", "tension_n": 1}).status_code
        == 403
    )
    assert api.post("/api/v1/sites/", {"name": "Third"}).status_code == 403
    assert portal_as(stranger).post(f"/drives/{drive}/", {"as_found": "20"}).status_code == 403
