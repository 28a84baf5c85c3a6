import pytest
from django.core.management import call_command

from drives.models import Drive, Machine
from tests.plant import FAN, fit, make_drive, make_machine, make_site


def test_a_drive_made_through_the_api_has_its_set_values(api):
    machine = api.post("/api/v1/machines/", {"name": "Fan"}).json()
    drive = api.post("/api/v1/drives/", {"machine": machine["id"], "code": "F-101", **FAN}).json()
    values = drive["set_values"]
    assert machine["hours_per_day"] == 24
    assert [round(values[target]["tension_n"]) for target in ("service", "initial")] == [602, 783]
    assert api.get("/api/v1/drives/?code=f-101").json()["results"] == [drive]
    assert api.post("/api/v1/calculations/", FAN).json() == values


def test_the_kraftband_example(api):
    crusher = {
        "belt": "4-8V 3750",
        "belt_count": 4,
        "rib_count": 18,
        "design_power_kw": 1136,
        "arc_factor": 0.97,
    }
    pulleys = {"driver_rpm": 989.7, "driver_diameter_mm": 500, "driven_diameter_mm": 1600}
    assert round(api.post("/api/v1/calculations/", crusher | pulleys).json()["service"]["tension_n"]) == 1807


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *(("power_kw", value) for value in (0, -1, "nan", "inf", 1e300)),
        ("belt", "SPB 1250"),
        ("tension", 500),
        ("power_kw", True),
        ("belt", ""),
        ("belt_count", 0),
        ("centre_distance_mm", 300),
        ("code", "two\nlines"),
        ("tolerance_lower_pct", 100),
        ("tolerance_upper_pct", "nan"),
        ("run_in_due_h", 0.1),
        ("machine", 10**30),
    ],
)
def test_an_impossible_drive_names_its_field(api, machine, field, value):
    answer = api.post("/api/v1/drives/", {"machine": machine.pk, "code": "X", **FAN, field: value})
    assert (answer.status_code, list(answer.json())) == (400, [field])
    assert not Drive.objects.exists()


def test_a_code_is_unique_per_site_in_any_case(api, drive, machine):
    assert list(api.post("/api/v1/drives/", {"machine": machine.pk, "code": "f-101", **FAN}).json()) == [
        "code"
    ]
    elsewhere = make_machine(make_site("Elsewhere"))
    assert api.post("/api/v1/drives/", {"machine": elsewhere.pk, "code": "F-101", **FAN}).status_code == 201


def test_only_a_real_change_makes_a_revision(api, drive, site):
    url = f"/api/v1/drives/{drive.pk}/"
    assert api.patch(url, {"notes": "Guard has two bolts", "power_kw": 132}).json()["revision"] == 1
    assert api.patch(url, {"power_kw": 110}).json()["revision"] == 2
    api.patch(f"/api/v1/sites/{site.pk}/", {"tolerance_lower_pct": 5})
    assert api.get(url).json()["revision"] == 3


def test_deleting_retires(api, drive):
    fit(drive)
    assert api.delete(f"/api/v1/drives/{drive.pk}/").status_code == 204
    assert api.get("/api/v1/drives/?retired=false").json()["results"] == []
    assert len(api.get("/api/v1/drives/?retired=true").json()["results"]) == 1
    assert {check["status"] for check in api.get(f"/api/v1/checks/?drive={drive.pk}").json()["results"]} == {
        "cancelled"
    }


def test_following_next_gives_every_drive_once(api, machine):
    codes = [make_drive(machine, f"F-{number}").code for number in range(5)]
    url, seen = "/api/v1/drives/?limit=2", []
    while url:
        page = api.get(url).json()
        url, seen = page["next"], seen + [drive["code"] for drive in page["results"]]
    assert seen == codes


def test_a_refused_form_keeps_what_was_typed_and_creates_no_machine(portal, site):
    form = {**FAN, "code": "F-1", "site": site.pk, "machine_name": "Fan", "centre_distance_mm": "300,5"}
    page = portal.post("/drives/new/", form)
    assert list(page.context["form"].errors) == ["centre_distance_mm"]
    assert 'value="300,5"' in page.text
    assert not Machine.objects.exists()


def test_search_ignores_case_beyond_ascii_and_a_code_opens_its_drive(portal, site):
    drive = make_drive(make_machine(site, "Kühlwasserpumpe Süd"), "P-204/A")
    assert "P-204/A" in portal.get("/search/", {"q": "SÜD spb4000"}, follow=True).text
    assert "P-204/A" not in portal.get("/search/", {"q": "%"}, follow=True).text
    assert portal.get("/search/", {"q": "p-204/a"}).url == drive.get_absolute_url()


@pytest.mark.parametrize(
    ("body", "status"),
    [("[" * 100_000, 400), ('{"belt":' * 11 + "1" + "}" * 11, 400), (" " * 2**21, 413)],
    ids=["deep", "eleven levels", "large"],
)
def test_json_past_the_limits_is_refused(api, body, status):
    answer = api.post("/api/v1/calculations/", body, content_type="application/json")
    assert answer.status_code == status
    assert "limit" in answer.json()["detail"]


def test_the_schema_is_valid_and_has_no_warnings(db, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert "/api/v1/scans/" in (tmp_path / "schema.yaml").read_text()
