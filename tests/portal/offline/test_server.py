from datetime import timedelta
from uuid import uuid4

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from measurements.inspections.records import record_checklist
from measurements.messaging.duties import assign_checks
from measurements.models import Checklist, Reading
from portal.offline import snapshot
from tests.plant import START, fit, make_drive, make_machine, make_site

DRIVES = "/api/v1/offline/drives/"


def test_a_record_queued_by_another_user_is_refused(portal_as, technician, planner, drive):
    visit = {"drive": drive.pk, "readings": [{"method": "gauge", "tension_n": 600}]}
    headers = {"X-Spanwise-User": technician.device_key}
    for user, status, stored in ((planner, 409, 0), (technician, 201, 1)):
        answer = portal_as(user).post("/api/v1/visits/", visit, "application/json", headers=headers)
        assert (answer.status_code, Reading.objects.count()) == (status, stored)


def test_the_cached_page_is_the_same_for_everybody(client, portal):
    assert portal.get("/offline/").content == client.get("/offline/").content


def test_own_and_due_drives_come_first_and_other_sites_never(portal_as, technician, machine, monkeypatch):
    _idle, due, own = (make_drive(machine, code) for code in ("IDLE", "DUE", "OWN"))
    foreign = make_drive(make_machine(make_site("Elsewhere")), "FOREIGN")
    fit(due), fit(foreign), fit(own, START + timedelta(days=1))
    assign_checks(actor=None, site=machine.site, user=technician, drive=own)
    portal = portal_as(technician)
    for most, codes in ((1, {"OWN"}), (2, {"OWN", "DUE"}), (9, {"OWN", "DUE", "IDLE"})):
        monkeypatch.setattr(snapshot, "MOST_DRIVES", most)
        assert {drive["code"] for drive in portal.get(DRIVES).json()["drives"]} == codes
    assert portal.get(DRIVES, {"drive": foreign.pk}).json()["drives"] == []


def test_more_drives_take_no_more_queries(portal, machine):
    counts = []
    for number in range(3):
        fit(make_drive(machine, f"F-{number}"))
        with CaptureQueriesContext(connection) as queries:
            portal.get(DRIVES)
        counts.append(len(queries))
    assert len(set(counts)) == 1


def test_a_kept_form_has_its_own_time_and_units_and_needs_the_role(api_as, technician, drive):
    taken_at = timezone.now() - timedelta(hours=3)
    kept = {"drive": drive.pk, "units": "us", "taken_at": taken_at.isoformat(), "query": {"method": "gauge"}}
    visit = kept | {"typed": {"token": str(uuid4()), "as_found": "100"}}
    checklist = kept | {"checklist": "inspection", "typed": {"id": str(uuid4()), "locked_out": "yes"}}
    api = api_as(technician)
    for form in (visit, checklist) * 2:
        assert api.post("/api/v1/offline/forms/", form).status_code == 200
    assert list(Reading.objects.values_list("measured_at", "tension_n")) == [(taken_at, 444.822)]
    assert Checklist.objects.get().performed_at == taken_at
    mistyped = api.post("/api/v1/offline/forms/", visit | {"typed": visit["typed"] | {"as_found": "x"}})
    assert mistyped.json() == {"as_found": ["Enter a number, without a unit or thousands marks."]}
    technician.memberships.update(role="viewer")
    assert api.post("/api/v1/offline/forms/", visit).status_code == 403


def test_a_kept_drive_names_its_bushes_and_their_recheck(portal, drive):
    answers = {"driver_bush": "2517", "driver_bush_torqued": True}
    record_checklist(actor=None, drive=drive, kind="fitting", answers=answers)
    (kept,) = portal.get(DRIVES).json()["drives"]
    assert kept["bushes"] == {"driver_bush_torqued": "2517"}
    checks = {check["kind"]: check["bushes"] for check in kept["checks"]}
    assert checks == {"taper_bush": kept["bushes"], "survey": {}}
