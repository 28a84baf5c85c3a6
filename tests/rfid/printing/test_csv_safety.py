import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from common.csv_safety import protect_cell, restore_cell


@pytest.mark.parametrize(
    "text",
    ["=1+1", "+A", "-A", "@A", " =A", "\tA", "＝A", "'=A", "007", "1.10", "3-4", "04E512", "41234567890123"],
)
def test_formulas_and_what_reads_as_a_number_get_an_apostrophe(text):
    assert protect_cell(text) == f"'{text}"


@pytest.mark.parametrize("text", ["", "F-101", "12345674", "04A2B3C4D5E680", "'t Hooft", "送風機"])
def test_other_text_is_left_alone_both_ways(text):
    assert protect_cell(text) == restore_cell(text) == text


@settings(derandomize=True, deadline=None, max_examples=500)
@given(st.text("'=+-@ \t01E.a", max_size=6) | st.text())
def test_protection_is_reversible_and_leaves_no_formula(text):
    cell = protect_cell(text)
    assert restore_cell(cell) == text
    assert not cell.lstrip().startswith(("=", "+", "-", "@"))
