"""From a label to a stored reading, with and without a network, in the engines that are not Chromium."""

from urllib.parse import urlsplit

import pytest
from django.utils import timezone

from measurements.models import Reading
from rfid.labels import uri_of
from tests.plant import make_drive

pytestmark = pytest.mark.slow


def label_of(drive):
    uri = urlsplit(uri_of(drive))
    return f"{uri.path}#{uri.fragment}"


def stored():
    readings = Reading.objects.order_by("measured_at")
    return [(each.drive.code, each.stage, each.values["frequency_hz"], each.verdict) for each in readings]


def test_a_label_leads_through_the_login_to_a_stored_reading(phone, drive):
    phone.open(label_of(drive))
    phone.log_in()
    phone.shows("F-101", "h1")
    phone.shows("20.2", ".value")
    phone.measure("16")
    phone.shows("Too low: tighten to 20.2", ".verdict")
    phone.measure("20.2", "As left")
    phone.shows("OK", ".verdict")
    assert not phone.is_on_field_page
    assert stored() == [("F-101", "as_found", 16, "low"), ("F-101", "as_left", 20.2, "ok")]


def test_readings_made_without_a_network_are_judged_kept_and_sent_once(phone, drive, machine):
    phone.open("/login/")
    phone.log_in()
    phone.network.is_up = False
    phone.open(label_of(drive))
    phone.shows("F-101", "h1")
    assert phone.is_on_field_page
    phone.measure("16")
    phone.shows("Too low: tighten to 20.2", ".verdict")

    # The device has never seen this drive, so its set value can only come from the label.
    phone.open(label_of(make_drive(machine, "F-102")))
    phone.shows("F-102", "h1")
    phone.measure("20.2")
    phone.shows("OK", ".verdict")
    phone.open("/offline/?at=queue")
    phone.shows("Waiting to be sent: 2")
    assert stored() == []

    reconnected = timezone.now()
    phone.network.is_up = True
    phone.browser.run("dispatchEvent(new Event('online'))")
    phone.shows("Everything is sent.")
    assert stored() == [("F-101", "as_found", 16, "low"), ("F-102", "as_found", 20.2, "ok")]
    assert all(each.measured_at < reconnected < each.recorded_at for each in Reading.objects.all())


def test_a_reading_is_kept_when_the_network_fails_after_its_page_has_loaded(phone, drive):
    phone.open("/login/")
    phone.log_in()
    phone.open(label_of(drive))
    phone.fill("As found", "16")
    assert not phone.is_on_field_page
    phone.network.is_up = False
    phone.press("Save")
    phone.shows("Too low: tighten to 20.2", ".verdict")
    phone.shows("Waiting to be sent: 1")
    assert stored() == []

    phone.network.is_up = True
    phone.open("/offline/?at=queue")
    phone.shows("Everything is sent.")
    assert stored() == [("F-101", "as_found", 16, "low")]
