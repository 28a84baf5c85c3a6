import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drives.engineering.installation import allowed_offset_mm, taper_bushes
from drives.engineering.troubleshooting import CAUSES, SYMPTOMS


@pytest.mark.parametrize(
    ("sizes", "printed"),
    [
        ("1008 1108", (3, 2, 5.7)),
        ("1210 1215 1310 1610 1615", (5, 2, 20)),
        ("2012", (6, 2, 31)),
        ("2517", (6, 2, 49)),
        ("3020 3030", (8, 2, 92)),
        ("3525 3535", (10, 3, 115)),
        ("4040", (12, 3, 172)),
        ("4545", (14, 3, 195)),
        ("5050", (14, 3, 275)),
    ],
)
def test_bushes_match_the_printed_table(sizes, printed):
    for bush in map(taper_bushes().get, sizes.split()):
        assert (bush.wrench_mm, bush.screws, bush.torque_nm) == printed


@pytest.mark.parametrize(
    ("diameter_mm", "offset_mm"),
    [(112, 0.5), (168, 0.75), (224, 1), (450, 2), (540, 2.5), (900, 4), (1000, 4.5), (1400, 6), (1600, 7)],
)
def test_the_offset_is_interpolated(diameter_mm, offset_mm):
    assert allowed_offset_mm(diameter_mm) == pytest.approx(offset_mm)


@pytest.mark.parametrize("diameter_mm", [0, 111.9, 1600.1, float("nan"), float("inf")])
def test_no_offset_is_guessed_outside_the_table(diameter_mm):
    assert allowed_offset_mm(diameter_mm) is None


@settings(derandomize=True, deadline=None)
@given(st.floats(112, 1599), st.floats(0.01, 1))
def test_a_larger_pulley_is_allowed_more(diameter_mm, step_mm):
    assert 0.5 <= allowed_offset_mm(diameter_mm) < allowed_offset_mm(diameter_mm + step_mm) <= 7


def test_nine_symptoms_use_every_cause():
    assert len(SYMPTOMS) == 9
    assert {cause for symptom in SYMPTOMS.values() for cause in symptom.causes} == set(CAUSES)
