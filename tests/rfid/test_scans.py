import ndef
import pytest

from tests.plant import change, make_drive, make_machine, make_site


def label(api, drive):
    return api.get(f"/api/v1/drives/{drive.pk}/label/").json()


def scan(api, text):
    return api.post("/api/v1/scans/", {"text": text})


def test_the_ndef_bytes_hold_the_uri(api, drive):
    answer = label(api, drive)
    assert [record.iri for record in ndef.message_decoder(bytes.fromhex(answer["ndef_hex"]))] == [
        answer["uri"]
    ]


def test_a_label_is_stale_once_the_set_values_change_whatever_host_it_names(api, drive):
    uri = label(api, drive)["uri"].replace("127.0.0.1:8000", "old.example.com")
    assert scan(api, uri).json()["stale"] is False
    change(drive, power_kw=110)
    answer = scan(api, uri).json()
    assert (answer["drive"]["id"], answer["stale"]) == (drive.pk, True)


def test_a_damaged_label_still_opens_its_drive(api, drive):
    answer = scan(api, label(api, drive)["uri"][:-3]).json()
    assert (answer["drive"]["code"], answer["stale"]) == ("F-101", True)


def test_an_id_or_a_code_finds_the_drive(api, drive):
    assert [scan(api, text).json()["drive"]["id"] for text in (str(drive.pk), " f-101 ")] == [drive.pk] * 2


@pytest.mark.usefixtures("drive")
def test_a_code_on_two_sites_is_an_error(api):
    make_drive(make_machine(make_site("Elsewhere")))
    assert "several drives" in scan(api, "F-101").json()["text"][0]
