import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from drives.identifiers import check_digit, parse_drive_id, random_drive_id
from drives.units import input_text, number_text, parse_number


@pytest.mark.parametrize(("text", "value"), [("1,3", 1.3), (" 0,377 ", 0.377), ("1.485", 1.485), (",5", 0.5)])
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["1,485", "1.485,5", "nan", "inf", "1e9", "20 Hz", "٣"])
def test_what_is_not_clearly_one_number_is_refused(text):
    with pytest.raises(ValidationError):
        parse_number(text)


@settings(derandomize=True, deadline=None)
@given(st.decimals(min_value=-1000, max_value=100_000, places=4))
def test_a_form_reads_back_what_it_shows(number):
    assert parse_number(input_text(float(number))) == float(number)


def test_band_edges_are_rounded_inwards():
    assert (number_text(19.11, "_hz", "up"), number_text(24.19, "_hz", "down")) == ("19.2", "24.1")


def test_the_check_digit_is_luhns():
    assert check_digit(7992739871) == 3


def test_one_wrong_digit_names_no_drive():
    digits = str(random_drive_id())
    typed = {digits[:place] + digit + digits[place + 1 :] for place in range(8) for digit in "0123456789"}
    assert [text for text in typed if parse_drive_id(text)] == [digits]
