import base64
import math
import string
import zlib
from dataclasses import asdict, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rfid.dataset import LabelError, decode, encode, same_set_values
from tests.rfid.data_sets import FAN, FAN_ID, FAN_TEXT, data_sets, drive_ids

seeded = settings(derandomize=True, deadline=None, database=None)
FAN_BODY = base64.urlsafe_b64decode(FAN_TEXT)[:-4]


def with_checksum(body):
    checksum = zlib.crc32(b"12345674" + body).to_bytes(4, "big")
    return base64.urlsafe_b64encode(body + checksum).decode().rstrip("=")


def fan_with(offset, patch):
    return with_checksum(FAN_BODY[:offset] + patch + FAN_BODY[offset + len(patch) :])


def refusal(text, drive_id=FAN_ID):
    with pytest.raises(LabelError) as caught:
        decode(text, drive_id=drive_id)
    return caught.value.code


def test_the_documented_example_is_written_and_read():
    assert encode(FAN, drive_id=FAN_ID) == FAN_TEXT
    assert decode(FAN_TEXT, drive_id=FAN_ID) == FAN


@seeded
@given(data_sets, drive_ids)
def test_every_data_set_survives_with_six_digits(data_set, drive_id):
    text = encode(data_set, drive_id=drive_id)
    read = decode(text, drive_id=drive_id)
    for field, value in asdict(data_set).items():
        expected = pytest.approx(value, rel=5.1e-6, abs=0) if isinstance(value, float) else value
        assert getattr(read, field) == expected
    assert same_set_values(read, data_set)
    assert encode(read, drive_id=drive_id) == text


@pytest.mark.parametrize(
    "numbers",
    [
        {"span_mm": 20.1234, "mass_kg_per_m": 0.00312345, "service_tension_n": 0.512345},
        {"span_mm": 49_999.9, "mass_kg_per_m": 12.3456, "initial_tension_n": 999_999.0},
        {"span_mm": None, "mass_kg_per_m": None},
    ],
)
def test_the_smallest_and_largest_drives_are_read_exactly(numbers):
    data_set = replace(FAN, **numbers)
    assert decode(encode(data_set, drive_id=FAN_ID), drive_id=FAN_ID) == data_set


@pytest.mark.parametrize(
    ("field", "values", "cause"),
    [
        ("revision", [-1, 2**32], "revision"),
        ("belt_count", [0, 201], "number of belts"),
        ("span_mm", [0, -1, math.inf], "span"),
        ("mass_kg_per_m", [0, 1e-7, math.nan], "weight"),
        ("initial_tension_n", [0, 1.1e9], "initial tension"),
        ("service_tension_n", [-602, math.nan], "service tension"),
        ("tolerance_lower_pct", [-0.1, 100.1], "lower tolerance"),
        ("tolerance_upper_pct", [1000.1, math.nan], "upper tolerance"),
        ("belt", ["", "B" * 25, "8 × SPB", "SPB\n"], "belt designation"),
        ("code", ["C" * 65, "A\0", "\ud800"], "drive code"),
    ],
)
def test_values_out_of_range_are_refused_by_name(field, values, cause):
    for value in values:
        with pytest.raises(LabelError, match=cause) as caught:
            encode(replace(FAN, **{field: value}), drive_id=FAN_ID)
        assert caught.value.code == "out_of_range"


def test_an_id_of_nine_digits_is_refused():
    with pytest.raises(LabelError, match="drive id"):
        encode(FAN, drive_id=100_000_000)


def test_a_data_set_behind_another_id_is_refused():
    assert refusal(FAN_TEXT, drive_id=FAN_ID + 1) == "damaged"


@pytest.mark.parametrize("code", ["FAN-01", "FAN-012", "FAN-0123"])
def test_any_wrong_character_and_any_cut_is_damage(code):
    text = encode(replace(FAN, code=code), drive_id=FAN_ID)
    for position, right in enumerate(text):
        assert refusal(text[:position]) == "damaged"
        for wrong in set(string.ascii_letters + string.digits + "-_+/= é") - {right}:
            assert refusal(text[:position] + wrong + text[position + 1 :]) == "damaged"


def test_a_later_format_is_told_from_damage():
    assert refusal(with_checksum(b"\x03any layout")) == "newer_version"


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(with_checksum(b""), id="empty"),
        pytest.param(with_checksum(FAN_BODY[:20]), id="half a header"),
        pytest.param(fan_with(0, b"\x00"), id="version 0"),
        pytest.param(fan_with(5, b"\x00"), id="no belts"),
        pytest.param(fan_with(6, b"\xc4"), id="negative span"),
        pytest.param(fan_with(14, b"\x7f\xc0\x00\x00"), id="NaN tension"),
        pytest.param(fan_with(26, b"\x18"), id="belt past the end"),
        pytest.param(fan_with(35, b"\xff"), id="code not UTF-8"),
        pytest.param(fan_with(35, b"\x00"), id="NUL in code"),
        pytest.param(with_checksum(b"\x02" * 1000), id="too long"),
    ],
)
def test_nonsense_with_a_right_checksum_is_damage(text):
    assert refusal(text) == "damaged"


@seeded
@given(st.text() | st.text(string.ascii_letters + "-_"))
def test_arbitrary_text_is_damage(text):
    assert refusal(text) == "damaged"


@seeded
@given(st.integers(0, len(FAN_BODY)), st.binary(max_size=8))
def test_whatever_is_read_can_be_written_again(offset, patch):
    try:
        read = decode(fan_with(offset, patch), drive_id=FAN_ID)
    except LabelError:
        return
    assert decode(encode(read, drive_id=FAN_ID), drive_id=FAN_ID) == read


def test_code_revision_and_a_seventh_digit_do_not_change_the_set_values():
    other = replace(FAN, code="F", code_shortened=True, revision=9, service_tension_n=602.0004)
    assert same_set_values(FAN, other)


@pytest.mark.parametrize(
    "change",
    [
        {"belt": "XPB 4000"},
        {"belt_count": 7},
        {"span_mm": None},
        {"mass_kg_per_m": 0.195001},
        {"initial_tension_n": 782.601},
        {"service_tension_n": 602.001},
        {"tolerance_lower_pct": 9.9},
        {"tolerance_upper_pct": 10.1},
    ],
    ids=str,
)
def test_each_belt_field_and_number_is_a_set_value(change):
    assert not same_set_values(FAN, replace(FAN, **change))
