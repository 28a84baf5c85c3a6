"""The manual's guideline tensions, for a drive of which only the belt and the small pulley are known."""

import math
from functools import cache
from typing import NamedTuple

from .catalogue import figure, read_table
from .drive_setup import Setup
from .notices import Notice, gettext_noop, refusal


class Band(NamedTuple):
    above_mm: float
    up_to_mm: float
    initial_n: float
    service_n: float
    should_be_calculated: bool


def guideline_band(setup: Setup, warnings: list[Notice]) -> Band:
    bands = None if setup.belt.ribs else _bands().get((setup.family.slug, setup.profile.name))
    if not bands:
        template = gettext_noop(
            "This belt has no guideline tension: it must be calculated. "
            "Enter the motor's power and speed and both pulleys, or the machine maker's tension."
        )
        raise refusal("power_kw", "must_be_calculated", template)
    if (small_mm := setup.small_mm) is None:
        template = gettext_noop("Enter at least the small pulley's diameter, or the machine maker's tension.")
        raise refusal("driver_diameter_mm", "required", template)
    band = next((band for band in bands if band.above_mm < small_mm <= band.up_to_mm), None)
    if band is None:
        template = gettext_noop(
            "The guideline table has no tension for this belt on a pulley of {diameter_mm}: "
            "it must be calculated. "
            "Enter the motor's power and speed and both pulleys, or the machine maker's tension."
        )
        raise refusal("power_kw", "must_be_calculated", template, diameter_mm=small_mm)
    if band.should_be_calculated:
        template = gettext_noop(
            "For this belt and pulley the guideline tension is only a first value, and the tension must be "
            "calculated. Enter the motor's power and speed and both pulleys."
        )
        warnings.append(Notice("guideline_unconfirmed", template))
    slowest, fastest = 5, 30 if setup.profile.kind == "classic" else 42
    if setup.speed_m_s is not None and not slowest <= setup.speed_m_s <= fastest:
        template = gettext_noop(
            "The guideline table holds from {minimum_m_s} to {maximum_m_s}, "
            "and this belt runs at {speed_m_s}. "
            "Enter the motor's power to have the tension calculated."
        )
        warnings.append(
            Notice(
                "guideline_speed",
                template,
                {"minimum_m_s": slowest, "maximum_m_s": fastest, "speed_m_s": setup.speed_m_s},
            )
        )
    return band


@cache
def _bands() -> dict[tuple[str, str], list[Band]]:
    bands: dict[tuple[str, str], list[Band]] = {}
    for row in read_table("guideline_tensions"):
        band = Band(
            above_mm=float(row["above_mm"]),
            up_to_mm=figure(row["up_to_mm"]) or math.inf,
            initial_n=float(row["initial_n"]),
            service_n=float(row["service_n"]),
            should_be_calculated=row["calculate"] == "yes",
        )
        for family in row["families"].split():
            for profile in row["profiles"].split():
                bands.setdefault((family, profile), []).append(band)
    return bands
