from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drives import engineering
from drives.engineering import DriveError, DriveInputs, calculate
from drives.engineering.tension import dynamic_shaft_load_n, slack_side_n, tight_side_n

FAN = DriveInputs(
    belt="SPB 4000",
    belt_count=8,
    design_power_kw=171.6,
    driver_rpm=1485,
    driver_diameter_mm=280,
    driven_diameter_mm=500,
)


def test_printed_deflection_is_within_a_tenth():
    service = calculate(replace(FAN, tension_n=593)).service
    assert (service.test_force_n, service.deflection_mm) == (75, pytest.approx(37, rel=0.1))
    assert service.static_shaft_load_n == pytest.approx(9452, rel=0.005)


def test_printed_length_addition():
    service = calculate(DriveInputs(belt="4-8V 3750", tension_n=1807)).service
    assert round(service.length_addition_mm_per_m, 1) == 5.5
    assert round(service.length_addition_mm_per_m * 4) == 22


def test_printed_dynamic_loads():
    printed = {"design_power_kw": 171.6, "arc_factor": 1, "speed_m_s": 21.76}
    tight_n, slack_n = tight_side_n(**printed), slack_side_n(**printed)
    assert (round(tight_n), round(slack_n)) == (8044, 158)
    assert dynamic_shaft_load_n(tight_n=tight_n, slack_n=slack_n, wrap_angle_deg=170) == pytest.approx(
        8200, abs=1
    )
    dynamic = calculate(FAN).dynamic
    assert (dynamic.tight_side_n, dynamic.slack_side_n, dynamic.shaft_load_n) == pytest.approx(
        (8044, 158, 8200), rel=0.005
    )


@pytest.mark.parametrize(
    ("column", "tension_n", "expected"),
    [
        ("SPB", 625, 3.6),
        ("8V", 2200, 7.5),
        ("SPC", 2300, 9.8),
        ("8V", 3300, 16.3),
        ("D", 600, 2),
        ("SPC", 2301, None),
        ("B", 149, None),
    ],
)
def test_table_84(column, tension_n, expected):
    assert engineering.length_addition_mm_per_m(tension_n=tension_n, column=column) == pytest.approx(expected)


def test_a_length_addition_outside_the_table_gives_no_tension():
    assert engineering.length_addition_range_n(column="SPB") == (300, 1800)
    assert engineering.length_addition_tension_n(mm_per_m=1.2, column="SPB") is None


def test_a_slack_belt_has_no_negative_tension():
    assert (
        engineering.deflection_tension_n(deflection_mm=300, test_force_n=75, span_mm=1000, stiffness_n=1e5)
        == 0
    )


@pytest.mark.parametrize(("loaded_rpm", "expected"), [(735, 0), (727.65, 1), (720.3, 2)])
def test_slip_allows_for_the_motor_slowing_down(loaded_rpm, expected):
    assert (
        engineering.slip_pct(
            driver_idle_rpm=1500, driven_idle_rpm=750, driver_loaded_rpm=1470, driven_loaded_rpm=loaded_rpm
        )
        == expected
    )


def test_instruments_by_range():
    assert [each.name for each in engineering.gauges_for(tension_n=550)] == ["OPTIKRIK I", "OPTIKRIK II"]
    assert [each.name for each in engineering.sensors_for(frequency_hz=8.5)] == ["AC", "EM"]
    assert engineering.gauges_for(tension_n=69) == engineering.sensors_for(frequency_hz=601) == ()


@pytest.mark.parametrize(
    ("belt", "span_mm", "expected"),
    [
        ("SPB 4000", 900, "frequency gauge deflection length_addition force slip"),
        ("SPB 4000", None, "gauge length_addition force slip"),
        ("XPB 3000", 900, "frequency gauge deflection force slip"),
        ("3/5V1400", 900, "frequency length_addition force slip"),
        ("6 PJ 2000", 900, "frequency force slip"),
        ("2000-8M-30", 900, "frequency deflection force"),
        ("2000-8M-30", None, "gauge force"),
    ],
)
def test_only_methods_that_apply_are_offered(belt, span_mm, expected):
    assert calculate(DriveInputs(belt=belt, span_mm=span_mm, tension_n=600)).methods == tuple(
        expected.split()
    )


BELTS = [
    "SPZ 4000",
    "SPA 4000",
    "SPB 4000",
    "XPC 4000",
    "Z 160",
    "A 160",
    "B 160",
    "C 160",
    "D 160",
    "4-8V 3750",
    "4000-8M-30",
]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    st.sampled_from(BELTS), st.floats(20, 3300), st.floats(50, 1900), st.sampled_from(["initial", "service"])
)
def test_each_set_value_read_back_gives_the_target_tension(belt, tension_n, span_mm, stage):
    values = calculate(DriveInputs(belt=belt, tension_n=tension_n, span_mm=span_mm))
    target = getattr(values, stage)
    read_n = [
        engineering.span_tension_n(
            frequency_hz=target.frequency_hz, mass_kg_per_m=values.mass_kg_per_m, span_mm=span_mm
        )
    ]
    if target.deflection_mm:
        read_n.append(
            engineering.deflection_tension_n(
                deflection_mm=target.deflection_mm,
                test_force_n=target.test_force_n,
                span_mm=span_mm,
                stiffness_n=values.stiffness_n,
            )
        )
    if target.length_addition_mm_per_m:
        read_n.append(
            engineering.length_addition_tension_n(
                mm_per_m=target.length_addition_mm_per_m, column=values.stretch_column
            )
        )
    assert read_n == pytest.approx([target.tension_n] * len(read_n))


LBF = 4.44822


def test_force_at_a_64th_of_the_span_meets_continentals_figure():
    service = calculate(DriveInputs(belt="5V1000", tension_n=198.8 * LBF)).service
    assert service.span_force_n == pytest.approx(12.7 * LBF, rel=0.06)


def test_a_kraftband_takes_the_force_of_all_its_ribs():
    one, three = (calculate(DriveInputs(belt=belt, tension_n=600)) for belt in ("SPB 4000", "3-SPB 4000"))
    assert three.service.span_force_n == pytest.approx(3 * one.service.span_force_n)


def test_a_makers_value_may_be_a_force():
    """A timing belt adds no stiffness, so 8 lbf is 16 × 8 lbf of tension."""
    values = calculate(DriveInputs(belt="1200-8M-30", span_force_n=8 * LBF))
    assert (values.basis, values.service.tension_n) == ("maker", pytest.approx(128 * LBF, rel=0.001))
    with pytest.raises(DriveError, match="Enter only one"):
        calculate(DriveInputs(belt="1200-8M-30", span_force_n=8 * LBF, tension_n=400))
