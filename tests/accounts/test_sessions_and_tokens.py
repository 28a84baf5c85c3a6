from datetime import timedelta

import pytest
import time_machine
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from accounts.models import AuditEntry
from accounts.sessions import logins_of
from operations.tasks import tidy_up
from rfid.labels import uri_of
from rfid.models.tags import Tag
from tests.plant import FAN, PASSWORD

IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) Version/18.1 Mobile/15E148 Safari/604.1"
EDGE = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) Chrome/131.0.0.0 Safari/537.36 Edg/131.0.0.0"


def log_in(name="technician", password=PASSWORD, agent=EDGE):
    client = Client(headers={"User-Agent": agent})
    client.post("/login/", {"username": name, "password": password})
    return client


def is_in(client):
    return client.get("/api/v1/me/").status_code == 200


def test_people_see_and_end_their_sessions(technician, planner):
    desk, phone, other, colleague = log_in(), log_in(agent=IPHONE), log_in(), log_in("planner")
    page = desk.get("/account/")
    assert [login.device for login in page.context["logins"]] == [
        "Edge, Windows",
        "Safari, iPhone",
        "Edge, Windows",
    ]
    assert phone.session.session_key not in page.text
    end = f"/users/{technician.pk}/sessions/end/"
    desk.post(end, {"session": logins_of(planner)[0].handle})
    desk.post(end, {"session": page.context["logins"][1].handle})
    assert list(map(is_in, (desk, phone, other, colleague))) == [True, False, True, True]
    desk.post(end)
    assert list(map(is_in, (desk, other, colleague))) == [True, False, True]


def test_expired_sessions_are_forgotten(technician):
    log_in()
    tidy_up()
    assert Session.objects.count() == 1
    with time_machine.travel(timezone.now() + timedelta(days=15)):
        tidy_up()
    assert Session.objects.count() == 0


def test_the_trail_has_logins_and_failures_but_nothing_that_was_typed(technician, planner, portal, portal_as):
    log_in().post("/logout/")
    log_in(password="wrong")
    log_in(name="my secret password")
    entries = AuditEntry.objects.filter(kind="login").order_by("pk")
    assert [(entry.action, entry.name) for entry in entries] == [
        ("logged_in", "technician"),
        ("logged_out", "technician"),
        ("refused", "technician"),
        ("refused", "?"),
    ]
    assert "Wrong username or password" in portal.get("/audit/").text
    assert "Logged in" not in portal_as(planner).get("/audit/").text


def test_one_address_cannot_fill_the_trail(db):
    with time_machine.travel(timezone.now(), tick=False):
        for attempt in range(35):
            log_in(name=f"guess{attempt}")
    assert AuditEntry.objects.filter(action="refused").count() == 30


@pytest.fixture
def script(site, capsys):
    call_command("issue_token", "dashboard", "--days", "30", "--read-only")
    return Client(headers={"Authorization": f"Bearer {capsys.readouterr().out.split()[-1]}"})


def test_a_token_expires(script):
    for days, status in ((29, 200), (31, 401)):
        with time_machine.travel(timezone.now() + timedelta(days=days)):
            assert script.get("/api/v1/drives/").status_code == status


def test_a_read_only_token_calculates_and_looks_up_but_stores_nothing(script, drive):
    def post(path, body):
        return script.post(f"/api/v1/{path}/", body, content_type="application/json").status_code

    assert post("calculations", FAN) == 200
    assert post("scans", {"text": uri_of(drive), "uid": "04A1B2C3D4E5F6"}) == 200
    assert post("measurements", {"drive": drive.pk, "method": "gauge", "tension_n": 600}) == 403
    assert script.delete(f"/api/v1/drives/{drive.pk}/").json() == {"detail": "This token may only read."}
    assert not Tag.objects.exists()
