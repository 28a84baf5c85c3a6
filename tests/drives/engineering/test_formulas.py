import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drives.engineering import factors, geometry, span_frequency_hz, span_tension_n
from drives.engineering.catalogue import families_of, profiles

seeded = settings(derandomize=True, deadline=None)
PROFILES = [
    pytest.param(profile, id=f"{name}{'-kraftband' * kraftband}")
    for kraftband in (False, True)
    for name, profile in profiles(kraftband=kraftband).items()
    if name == profile.name
]


def test_printed_frequency_example():
    span = {"mass_kg_per_m": 0.377, "span_mm": 2189.3}
    assert span_frequency_hz(tension_n=1484, **span) == pytest.approx(14.33, abs=0.005)
    assert span_tension_n(frequency_hz=14.33, **span) == pytest.approx(1484.24, abs=0.01)


@seeded
@given(st.floats(1, 50_000), st.floats(0.001, 10), st.floats(10, 20_000))
def test_tension_and_frequency_are_inverses(tension_n, mass_kg_per_m, span_mm):
    span = {"mass_kg_per_m": mass_kg_per_m, "span_mm": span_mm}
    frequency_hz = span_frequency_hz(tension_n=tension_n, **span)
    assert span_tension_n(frequency_hz=frequency_hz, **span) == pytest.approx(tension_n)


def test_printed_centres_and_span_of_a_1200_mm_belt_on_36_and_56_teeth_of_8_mm():
    pulleys = {"small_mm": 36 * 8 / math.pi, "large_mm": 56 * 8 / math.pi}
    centres_mm = geometry.centre_distance_mm(length_mm=1200, **pulleys)
    assert centres_mm == pytest.approx(415.22, abs=0.005)
    assert geometry.OpenDrive(centre_distance_mm=centres_mm, **pulleys).span_mm == pytest.approx(
        414.44, abs=0.005
    )


def test_geometry_is_exact_where_the_usual_approximation_is_not():
    # The spans slope at 30°, so the belt wraps a third of the small pulley and two thirds of the large.
    length_mm = 2 * 900 * math.sqrt(3) / 2 + math.pi * 100 / 3 + math.pi * 1000 * 2 / 3
    assert geometry.centre_distance_mm(small_mm=100, large_mm=1000, length_mm=length_mm) == pytest.approx(900)
    drive = geometry.OpenDrive(small_mm=100, large_mm=1000, centre_distance_mm=900)
    assert drive.wrap_angle_deg == pytest.approx(120)


@seeded
@given(st.floats(10, 2000), st.floats(0, 8000), st.floats(0.001, 10_000))
def test_centres_are_recovered_from_the_length(small_mm, difference_mm, gap_mm):
    pulleys = {"small_mm": small_mm, "large_mm": small_mm + difference_mm}
    centres_mm = small_mm + difference_mm / 2 + gap_mm
    length_mm = geometry.belt_length_mm(centre_distance_mm=centres_mm, **pulleys)
    assert geometry.centre_distance_mm(length_mm=length_mm, **pulleys) == pytest.approx(centres_mm, abs=1e-5)


@pytest.mark.parametrize(
    ("ratio", "factor"),
    [
        (0, 1),
        (0.174, 1),
        (0.175, 0.99),
        (0.42, 0.99),
        (0.43, 0.98),
        (1, 0.94),
        (1.4, 0.88),
        (1.6, 0.83),
        (1.61, None),
    ],
)
def test_arc_factor_is_that_of_the_nearest_row(ratio, factor):
    assert factors.arc_factor(difference_over_centres=ratio) == factor


@pytest.mark.parametrize(
    ("load", "high_torque", "hours", "factor"),
    [
        ("light", False, 16, 1.1),
        ("light", True, 24, 1.3),
        ("medium", False, 10, 1.1),
        ("medium", False, 10.5, 1.2),
        ("medium", False, 16.5, 1.3),
        ("heavy", True, 16, 1.5),
        ("very_heavy", False, 8, 1.3),
        ("very_heavy", True, 24, 1.8),
    ],
)
def test_service_factor_table(load, high_torque, hours, factor):
    found = factors.service_factor(load_class=load, high_starting_torque=high_torque, hours_per_day=hours)
    assert found == factor


@pytest.mark.parametrize("profile", PROFILES)
def test_each_row_of_the_profile_tables_is_consistent(profile):
    """The manual prints weight and length offsets twice, so a mistyped or shifted cell shows."""
    assert families_of(profile.name)
    if profile.centrifugal_factor:
        assert profile.centrifugal_factor == pytest.approx(profile.mass_kg_per_m, rel=0.07)
    offsets = profile.length_offsets_mm
    if ("inside", "datum") in offsets:
        by_datum_mm = offsets["inside", "datum"] + offsets["datum", "outside"]
        assert by_datum_mm == pytest.approx(offsets["inside", "outside"], abs=2)
