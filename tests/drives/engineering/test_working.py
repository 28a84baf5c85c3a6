import math
import re
from dataclasses import replace

import pytest

from drives.engineering import DriveInputs, calculate, show_working

FAN = DriveInputs(
    belt="SPB 4000",
    belt_count=8,
    power_kw=132,
    service_factor=1.3,
    driver_rpm=1485,
    driver_diameter_mm=280,
    driven_diameter_mm=500,
)
FRAME = DriveInputs(
    belt="1200-8M-30",
    belt_family="alpha-flex-rf",
    power_kw=10,
    driver_rpm=2850,
    driver_teeth=24,
    driven_teeth=56,
)
DRIVES = [
    FAN,
    replace(FAN, frequency_hz=21),
    replace(FAN, power_kw=None),
    replace(FAN, belt="12 PL 4000"),
    replace(FAN, belt="{mine}", belt_family="own", tension_n=500, mass_kg_per_m=0.2, centre_distance_mm=900),
    FRAME,
    replace(FRAME, driver_rpm=0, tension_n=400),
    replace(FRAME, has_idlers=True, span_mm=300, wrap_angle_deg=130),
]
AS_PYTHON = {
    "·": "*",
    "−": "-",
    "²": "**2",
    "π": "pi",
    "√": "sqrt",
    "°": "*pi/180",
    "⌊": "floor(",
    "⌋": ")",
    "arccos": "180/pi*acos",
}


def worked_out(text):
    text = re.sub(r"cos ([0-9.]+°?)", r"cos(\1)", text.split(" = ")[1])
    for printed, python in AS_PYTHON.items():
        text = text.replace(printed, python)
    return eval(text, dict(vars(math)))


@pytest.mark.parametrize("inputs", DRIVES)
def test_the_numbers_shown_give_the_result_shown(inputs):
    steps = show_working(inputs)
    # Table look-ups and the deflection model are not plain arithmetic.
    sums = [step for step in steps if not re.search(r"θ|(c₁|T₀?|R)\(", step.substituted)]
    assert len(sums) >= 5
    for step in sums:
        assert worked_out(step.substituted) == pytest.approx(step.result, rel=2e-4), step
    results, service = {step.result_name: step.result for step in steps}, calculate(inputs).service
    assert (results["service_tension_n"], results["service_frequency_hz"]) == (
        service.tension_n,
        service.frequency_hz,
    )


def test_tension_step_reads_like_the_manual():
    (step,) = [step for step in show_working(FAN) if step.result_name == "service_tension_n"]
    assert step.substituted == "T = 500 · (2.04 − 1) · 171.6 / (1 · 8 · 21.771) + 0.19 · 21.771²"
    assert (str(step.title), round(step.result)) == ("Service tension", 602)
