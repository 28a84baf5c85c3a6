"""What a drive asks of its motor: the pulley, the travel, and the bearings' life."""

import math
from collections.abc import Iterator
from functools import cache

from .belts import MM_PER_INCH, Belt
from .catalogue import read_table
from .conversions import KW_PER_HP
from .drive_setup import Setup
from .notices import Notice
from .warning_texts import warning

TIMING_PULLEY_SHARE = 0.9
# A metric pulley or motor is seldom exactly an inch size or a whole hp.
ROUNDING = 1.03
# Motors of two to eight poles at 50 and 60 Hz run up to this share below these speeds. Our choice.
SYNCHRONOUS_RPM, MOST_SLIP = (750, 900, 1000, 1200, 1500, 1800, 3000, 3600), 0.11
# Slower than this, the pulley is on a gearbox.
SLOWEST_MOTOR_RPM = 250


def bearing_life_share(*, load: float, rated_load: float) -> float:
    """ISO 281, for ball bearings whose main load is the belts' pull."""
    return float((rated_load / load) ** 3)


def smallest_motor_pulley_mm(*, power_kw: float, rpm: float) -> float | None:
    """Outside, for V-belts: by the next smaller motor of the table, at the nearest speed. None beyond it."""
    hp, table = power_kw / KW_PER_HP, _motor_pulleys()
    smaller = [size for size in table if size <= hp * ROUNDING]
    if not smaller or hp > max(table) * ROUNDING:
        return None
    row = table[max(smaller)]
    nearest_rpm = min(row, key=lambda speed: abs(math.log(speed / rpm)))
    if not 0.8 <= rpm / nearest_rpm <= 1.25:
        return None
    return row[nearest_rpm] * MM_PER_INCH


def motor_warnings(setup: Setup, *, is_calculated: bool) -> Iterator[Notice]:
    power_kw, rpm = setup.inputs.power_kw, setup.inputs.driver_rpm
    if not (power_kw and rpm):
        return
    is_full_speed = any(
        (1 - MOST_SLIP) * synchronous <= rpm <= synchronous for synchronous in SYNCHRONOUS_RPM
    )
    if is_calculated and not is_full_speed and SLOWEST_MOTOR_RPM <= rpm < max(SYNCHRONOUS_RPM):
        yield warning("reduced_speed", speed_rpm=rpm)
    minimum_mm = smallest_motor_pulley_mm(power_kw=power_kw, rpm=rpm)
    if minimum_mm and setup.driver_mm:
        minimum_mm *= TIMING_PULLEY_SHARE if setup.profile.pitch_mm else 1
        outside_mm = setup.driver_mm + setup.profile.rim_mm
        if outside_mm * ROUNDING < minimum_mm:
            yield warning("pulley_too_small_for_motor", diameter_mm=outside_mm, minimum_mm=minimum_mm)


def travel_mm(belt: Belt) -> tuple[float, float] | tuple[None, None]:
    """How far the motor must move in to fit the belt, and out to tension it over its life."""
    for up_to_mm, fitting_mm, tensioning_mm in _travels().get((belt.profile, belt.is_kraftband), ()):
        if belt.length_mm and belt.length_mm <= up_to_mm:
            return fitting_mm, tensioning_mm
    return None, None


@cache
def _motor_pulleys() -> dict[float, dict[float, float]]:
    return {
        float(row["hp"]): {float(rpm): float(inches) for rpm, inches in row.items() if inches and rpm != "hp"}
        for row in read_table("motor_pulleys")
    }


@cache
def _travels() -> dict[tuple[str, bool], list[tuple[float, float, float]]]:
    travels: dict[tuple[str, bool], list[tuple[float, float, float]]] = {}
    for row in read_table("motor_travel"):
        sizes = float(row["up_to_length_mm"]), float(row["fitting_mm"]), float(row["tensioning_mm"])
        for profile in row["profiles"].split():
            travels.setdefault((profile, row["kraftband"] == "yes"), []).append(sizes)
    return travels
