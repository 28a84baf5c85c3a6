from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rfid.dataset import same_set_values
from rfid.uri import ScannedLabel, label_uri, ndef_message, parse_label_uri
from tests.rfid.data_sets import FAN, FAN_ID, FAN_TEXT, data_sets, drive_ids

seeded = settings(derandomize=True, deadline=None, database=None)
FAN_URI = f"https://belts.example.com/t/12345674#{FAN_TEXT}"
# NDEF abbreviates "http://" least, so this is the worst base URL of 40 characters.
BASE_OF_40 = "http://" + "b" * 21 + ".example.com"


def read_back(base_url=BASE_OF_40, **changes):
    uri = label_uri(base_url=base_url, drive_id=FAN_ID, data_set=replace(FAN, **changes))
    return parse_label_uri(uri).data_set


@pytest.mark.parametrize("base_url", ["https://belts.example.com", "https://belts.example.com/"])
def test_the_example_in_the_docs_is_what_is_written(base_url):
    assert label_uri(base_url=base_url, drive_id=FAN_ID, data_set=FAN) == FAN_URI
    assert FAN_URI in (Path(__file__).parents[2] / "docs/label-format.md").read_text(encoding="utf-8")


def test_the_message_is_one_short_uri_record():
    assert ndef_message(FAN_URI) == bytes.fromhex("D1 01 5A 55 04") + FAN_URI[8:].encode()


@pytest.mark.parametrize("rest", ["example.com:8000/a%20b/~c/t/12345674#-_", "[::1]/Werk-Süd/t/12345674#"])
def test_the_message_holds_the_uri_unchanged(rest):
    assert ndef_message(f"http://{rest}")[4:] == b"\x03" + rest.encode()


@seeded
@given(data_sets, drive_ids)
def test_every_label_fits_an_ntag213_and_only_its_code_is_cut(data_set, drive_id):
    uri = label_uri(base_url=BASE_OF_40, drive_id=drive_id, data_set=data_set)
    label = parse_label_uri(uri)
    assert len(ndef_message(uri)) <= 137
    assert label.drive_id == drive_id
    assert same_set_values(label.data_set, data_set)
    assert data_set.code.startswith(label.data_set.code)
    assert label.data_set.code_shortened == (data_set.code_shortened or label.data_set.code != data_set.code)


# 137 − 5 (record) − 33 (host) − 12 (path) = 87 characters = 65 bytes; less 31 and the belt's 8 leaves 26.
@pytest.mark.parametrize(
    ("code", "kept"),
    [("C" * 26, "C" * 26), ("C" * 27, "C" * 26), ("風" * 64, "風" * 8), ("🌀" * 64, "🌀" * 6)],
)
def test_the_code_keeps_as_many_whole_characters_as_fit(code, kept):
    assert read_back(code=code) == replace(FAN, code=kept, code_shortened=kept != code)


def test_the_longest_belt_leaves_ten_bytes_of_code():
    assert read_back(belt="B" * 24, code="C" * 64).code == "C" * 10


def test_a_label_that_can_never_fit_keeps_its_whole_code():
    assert read_back(f"{BASE_OF_40}/{'p' * 60}", code="C" * 64) == replace(FAN, code="C" * 64)


@pytest.mark.parametrize(
    "address",
    [
        "http://127.0.0.1:8000/t/12345674",
        "HTTPS://OLD.EXAMPLE.COM/plant/belts/t/12345674/",
        "http://[::1]:8000/t/11111111/t/12345674?source=qr",
        " \thttps://example.com/t/12345674",
    ],
)
def test_a_label_is_read_whatever_its_host_and_prefix(address):
    assert parse_label_uri(f"{address}#{FAN_TEXT}\r\n") == ScannedLabel(drive_id=FAN_ID, data_set=FAN)
    assert parse_label_uri(address) == parse_label_uri(f"{address}#") == ScannedLabel(drive_id=FAN_ID)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "12345674",
        "FAN-01",
        "https://example.com/t/1234567",
        "https://example.com/t/123456789",
        "https://example.com/t/١٢٣٤٥٦٧٤",
        "https://example.com/at/12345674",
        "https://example.com/t/12345674/edit",
        "https://example.com/?next=/t/12345674",
        "https://example.com/#/t/12345674",
        "https://t/12345674",
        "ftp://example.com/t/12345674",
        pytest.param("https://example.com" + "/t/12345674x" * 100_000, id="huge"),
    ],
)
def test_other_text_is_not_a_label(text):
    assert parse_label_uri(text) is None


@seeded
@given(st.text().filter(str.strip))
def test_damaged_data_still_names_the_drive(fragment):
    label = parse_label_uri(f"https://example.com/t/12345674#{fragment}")
    assert (label.drive_id, label.data_set, label.error.code) == (FAN_ID, None, "damaged")
