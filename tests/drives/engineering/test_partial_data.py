"""Drives that lack data. Guideline tensions are the manual's table, and the fan is its printed example."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drives.engineering import DriveError, DriveInputs, MissingDataError, calculate
from drives.engineering.drive_setup import set_up
from drives.engineering.geometry import OpenDrive, belt_length_mm, drive_with_span
from drives.engineering.layout import lay_out
from drives.engineering.survey import datum_diameter_mm, open_questions
from drives.set_values import work_out, work_out_what_is_known
from tests.plant import FAN

NAMEPLATE = {"power_kw": 5.5, "driver_rpm": 1450}
FORMULA = ["power_kw", "driver_rpm", "driver_diameter_mm", "driven_diameter_mm"]


def codes(values):
    return [warning["code"] for warning in values["warnings"]]


@pytest.mark.parametrize(
    ("inputs", "missing"),
    [
        ({"belt": "B75"}, ["driver_diameter_mm"]),
        ({"belt": "B75", **NAMEPLATE}, ["driver_diameter_mm"]),
        ({"belt": "B75", "driver_diameter_mm": 250}, ["power_kw", "driver_rpm", "driven_diameter_mm"]),
        ({"belt": "B75", "frequency_hz": 40}, ["span_mm"]),
        ({"belt": "3/5V1400"}, FORMULA),
        ({"belt": "1200-8M-30", "power_kw": 4}, ["driver_rpm", "driver_teeth"]),
        ({"belt": "8MGT-1200-21", **NAMEPLATE, "driver_teeth": 36}, ["tension_n"]),
        ({"belt": "8M-1200-21", **NAMEPLATE, "driver_teeth": 36}, ["tension_n"]),
        ({"belt": "5M280/3", **NAMEPLATE, "driver_diameter_mm": 40}, ["tension_n"]),
        ({"belt": "Ремень 9341-2075", "driver_teeth": 20}, ["belt"]),
        ({"belt": "B 1900", "driver_diameter_mm": 140}, ["belt"]),
    ],
)
def test_no_set_value_is_guessed_and_what_is_missing_is_named(inputs, missing):
    values = work_out_what_is_known(inputs)
    assert (values["basis"], values["missing"], values["methods"]) == ("none", missing, [])
    assert set(values) - {"missing"} == set(work_out(FAN))
    assert set(values["initial"].values()) == set(values["service"].values()) == {None}
    with pytest.raises(MissingDataError):
        calculate(DriveInputs(**inputs))


@pytest.mark.parametrize(
    "unknown", [{"driver_rpm": None}, {"driven_diameter_mm": None}, {"has_idlers": True}]
)
def test_partial_data_gives_the_guideline_and_says_so(unknown):
    values = work_out(FAN | unknown)
    assert (values["basis"], values["service"]["tension_n"]) == ("guideline", 700)
    assert "power_unused" in codes(values)


def test_a_makers_frequency_waits_for_the_span():
    values = work_out({"belt": "B75", "driver_diameter_mm": 140, "frequency_hz": 40})
    assert (values["basis"], values["service"]["tension_n"]) == ("guideline", 300)
    assert "maker_frequency_unused" in codes(values)


def test_a_makers_tension_serves_a_belt_that_cannot_be_read():
    values = work_out({"belt": "Part  9341", "tension_n": 180})
    assert (values["belt"], values["basis"], values["initial"]["tension_n"]) == ("Part 9341", "maker", 180)


def test_one_pulley_and_the_span_give_the_printed_fan():
    values = work_out(FAN | {"driven_diameter_mm": None, "span_mm": 1378})
    assert (values["basis"], round(values["service"]["tension_n"])) == ("calculated", 602)
    assert values["wrap_angle_deg"] == pytest.approx(170.9, abs=0.1)


def test_a_span_that_fits_no_second_pulley_is_queried():
    values = work_out({"belt": "B75", "driver_diameter_mm": 140, "span_mm": 950})
    assert "span_mismatch" in codes(values)


@settings(derandomize=True, deadline=None)
@given(st.floats(50, 400), st.floats(1, 5), st.floats(1.1, 4), st.booleans())
def test_the_span_gives_the_other_pulley_back(small_mm, ratio, room, from_small):
    drive = OpenDrive(
        small_mm=small_mm, large_mm=small_mm * ratio, centre_distance_mm=room * small_mm * (1 + ratio) / 2
    )
    pulley_mm = drive.small_mm if from_small else drive.large_mm
    found = drive_with_span(
        pulley_mm=pulley_mm, span_mm=drive.span_mm, length_mm=belt_length_mm(**vars(drive))
    )
    assert vars(found) == pytest.approx(vars(drive), rel=1e-6)


def test_a_count_in_the_belts_text_is_the_number_of_belts():
    assert work_out(FAN | {"belt": "8 x SPB 4000", "belt_count": 1}) == work_out(FAN)
    with pytest.raises(DriveError, match="gives 3 belts"):
        calculate(DriveInputs(**FAN | {"belt": "3 x SPB 4000"}))


def test_a_family_overrules_the_poly_chain_width():
    inputs = {"belt": "1200-8M-12", "belt_family": "omega", **NAMEPLATE, "driver_teeth": 36}
    assert (work_out(inputs)["profile"], work_out(inputs)["basis"]) == ("8M", "calculated")


@pytest.mark.parametrize(
    ("inputs", "questions"),
    [
        ({"belt": "B75"}, "pulley span nameplate maker"),
        ({"belt": "B75", "driver_diameter_mm": 140}, "span nameplate"),
        ({"belt": "B75", "driver_diameter_mm": 140, "span_mm": 650}, "nameplate"),
        ({"belt": "B75", "driver_diameter_mm": 140, "span_mm": 650, **NAMEPLATE}, ""),
        ({"belt": "B75", "driven_diameter_mm": 140, "span_mm": 650, **NAMEPLATE}, "span"),
        ({"belt": "B75", "tension_n": 300}, "span"),
        ({"belt": "1200-8M-30"}, "pulley span nameplate maker"),
        ({"belt": "2-BX55"}, "maker"),
        ({"belt": "what?"}, "belt maker"),
    ],
)
def test_the_survey_asks_for_what_helps(inputs, questions):
    setup = set_up(DriveInputs(**inputs))
    basis = work_out_what_is_known(inputs)["basis"]
    assert open_questions(setup, lay_out(setup, []), basis) == questions.split()


@pytest.mark.parametrize(
    ("belt", "outside_mm", "datum_mm"),
    [
        ("B75", 148.4, 140),
        ("A42", 107, 100),
        ("A42", 108, 101.4),
        ("SPB 2500", 187, 180),
        ("5V800", 180.3, 180.3),
    ],
)
def test_an_outside_diameter_becomes_the_datum_diameter(belt, outside_mm, datum_mm):
    rim_mm = set_up(DriveInputs(belt=belt)).profile.rim_mm
    assert datum_diameter_mm(outside_mm=outside_mm, rim_mm=rim_mm) == datum_mm
