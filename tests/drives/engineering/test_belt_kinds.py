from dataclasses import replace

import pytest

from drives.engineering import DriveError, DriveInputs, calculate, rate

FRAME = DriveInputs(belt="1200-8M-30", power_kw=18.5, driver_rpm=2850, driver_teeth=36, driven_teeth=56)
RATED = replace(FRAME, belt_family="alpha-flex-rf", power_kw=10, driver_rpm=3000)


def codes(inputs, **changes):
    return [warning.code for warning in calculate(replace(inputs, **changes)).warnings]


def test_printed_timing_belt():
    values = calculate(FRAME)
    service = values.service
    assert (values.centre_distance_mm, values.span_mm) == pytest.approx((415.22, 414.44), abs=0.01)
    assert (
        service.tension_n,
        service.frequency_hz,
        service.deflection_mm,
        service.test_force_n,
    ) == pytest.approx((744, 78.88, 8.29, 67.6), rel=0.001)
    assert service.static_shaft_load_n == pytest.approx(1.1 * 18_500 / 13.68)
    assert (values.initial, values.maintenance_free, values.rating) == (service, True, None)
    # The example is for the high-performance grade, on a pulley that NEMA finds small for 25 hp.
    assert codes(FRAME) == ["above_standard_grade", "pulley_too_small_for_motor"]


def test_rating_by_the_data_sheet():
    values = calculate(RATED)
    rating, power_kw = values.rating, 1.279 * 36 * 12 * 30 / 1000
    assert (rating.teeth_in_mesh, rating.allowed_cord_force_n, values.mass_kg_per_m) == (12, 3200, 0.183)
    assert (
        rating.power_kw,
        rating.torque_nm,
        rating.force_n,
        rating.load_pct,
        rating.cord_force_n,
    ) == pytest.approx(
        (power_kw, power_kw * 9550 / 3000, 1.279 * 2.5 * 12 * 30, 1000 / power_kw, 1.05 * 10_000 / 14.4),
        rel=1e-4,
    )


def test_rating_is_that_of_the_small_pulley_when_it_is_driven():
    values = calculate(replace(RATED, driver_teeth=72, driven_teeth=36, driver_rpm=1500))
    assert values.rating.power_kw == pytest.approx(1.279 * 36 * 12 * 30 / 1000)


def test_standstill():
    rating = calculate(replace(RATED, driver_rpm=0, tension_n=500)).rating
    assert (rating.power_kw, rating.force_n, rating.torque_nm) == pytest.approx((0, 2592, 118.81), abs=0.01)
    with pytest.raises(DriveError, match="standstill"):
        calculate(replace(RATED, driver_rpm=0))


@pytest.mark.parametrize(("rpm", "printed"), [(0, 3.9), (40, 3.66), (80, 3.487), (400, 2.816), (3200, 1.626)])
def test_printed_specific_forces(rpm, printed):
    rating = rate(family="alpha-torque-st", width_mm=25.4, teeth=14, teeth_in_mesh=6.8, rpm=rpm)
    assert rating.force_n == pytest.approx(printed * 6 * 25.4, rel=0.002)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"power_kw": 17}, ["pulley_too_small_for_motor", "overloaded"]),
        ({"service_factor": 1.7}, ["overloaded"]),
        ({"tension_n": 2900}, ["cord_force"]),
        ({"driver_teeth": 22, "power_kw": 1}, []),
        ({"driver_teeth": 21, "power_kw": 1}, ["pulley_below_minimum"]),
        ({"driver_rpm": 13_000}, ["speed_above_maximum", "rating_unknown"]),
        ({"outside_idler_mm": 119, "span_mm": 200, "wrap_angle_deg": 200}, ["outside_idler"]),
        ({"belt": "1201-8M-120"}, ["teeth_not_whole", "cord_force_unknown"]),
    ],
)
def test_timing_belt_warnings(changes, expected):
    assert codes(RATED, **changes) == expected


def test_teeth_and_diameter_must_agree():
    assert calculate(replace(FRAME, driver_diameter_mm=90.3)).driver_diameter_mm == pytest.approx(
        91.67, abs=0.01
    )
    with pytest.raises(DriveError, match="36 teeth"):
        calculate(replace(FRAME, driver_diameter_mm=100))


@pytest.mark.parametrize(
    ("belt", "family", "pulley_mm", "expected"),
    [
        ("SPA 2000", "", 140, (400, 300)),
        ("SPA 2000", "", 140.1, (500, 400)),
        ("SPC 4000", "", 250, (1000, 800)),
        ("SPC 4000", "", 560, (1800, 1400)),
        ("5V 1000", "red-power-3", 224, (850, 650)),
        ("SPB 4000", "blue-power", 236, (780, 600)),
        ("Z 40", "", 50, (90, 70)),
        ("BX 62", "", 125, (450, 350)),
        ("XPZ 1250", "", 90, (300, 250)),
    ],
)
def test_guideline_tensions(belt, family, pulley_mm, expected):
    values = calculate(DriveInputs(belt=belt, belt_family=family, driven_diameter_mm=pulley_mm))
    assert (values.initial.tension_n, values.service.tension_n) == expected
    assert (values.basis, values.span_mm) == ("guideline", None)
    assert ("guideline_unconfirmed" in [each.code for each in values.warnings]) == (family == "blue-power")


@pytest.mark.parametrize(
    ("belt", "family", "pulley_mm"),
    [("SPC 4000", "", 561), ("SPB 4000", "blue-power", 180), ("8V 3750", "", 400), ("3-SPB 4000", "", 200)],
)
def test_beyond_the_guideline_table_it_must_be_calculated(belt, family, pulley_mm):
    with pytest.raises(DriveError, match="must be calculated"):
        calculate(DriveInputs(belt=belt, belt_family=family, driver_diameter_mm=pulley_mm))


def test_makers_frequency():
    values = calculate(DriveInputs(belt="SPC 6300", frequency_hz=14.33, span_mm=2189.3))
    assert (values.basis, round(values.service.tension_n)) == ("maker", 1484)


@pytest.mark.parametrize(
    ("belt", "mass"),
    [("6 PJ 1600", 0.009), ("450L100", 0.0889), ("32 AT10/1500", 0.202), ("RR 8x1500", 0.064)],
)
def test_metre_weights(belt, mass):
    assert calculate(DriveInputs(belt=belt, tension_n=100)).mass_kg_per_m == pytest.approx(mass)


def test_own_profile():
    own = DriveInputs(belt=" Link  belt 13", belt_family="own", mass_kg_per_m=0.25, tension_n=900)
    values = calculate(replace(own, driver_diameter_mm=100, driven_diameter_mm=100, centre_distance_mm=1000))
    assert (values.belt, values.service.frequency_hz, values.warnings) == (
        "Link belt 13",
        pytest.approx(30),
        (),
    )


def test_idlers_take_the_measured_span_and_wrap():
    values = calculate(
        DriveInputs(
            belt="SPB 4000",
            design_power_kw=20,
            driver_rpm=1485,
            driver_diameter_mm=280,
            driven_diameter_mm=500,
            has_idlers=True,
            span_mm=600,
            wrap_angle_deg=120,
        )
    )
    assert (values.centre_distance_mm, values.span_mm, values.arc_factor) == (None, 600, 0.94)
    assert values.service.static_shaft_load_n == pytest.approx(3**0.5 * values.service.tension_n)


def test_slow_conveyor_belts_take_smaller_pulleys():
    conveyor = DriveInputs(
        belt="B 100",
        belt_family="pkr",
        tension_n=300,
        mass_kg_per_m=0.25,
        span_mm=900,
        driver_diameter_mm=101,
        driver_rpm=100,
    )
    assert codes(conveyor) == []
    assert (
        codes(conveyor, driver_rpm=200) == codes(conveyor, driver_diameter_mm=100) == ["pulley_below_minimum"]
    )
