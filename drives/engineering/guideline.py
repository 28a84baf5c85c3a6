"""The manual's guideline tensions, for a drive of which only the belt and the small pulley are known."""

import math
from functools import cache
from typing import NamedTuple

from .catalogue import figure, read_table
from .drive_setup import Setup
from .notices import MissingDataError, Notice, gettext_noop, notice


class Band(NamedTuple):
    above_mm: float
    up_to_mm: float
    initial_n: float
    service_n: float
    should_be_calculated: bool


def bands_for(setup: Setup) -> list[Band]:
    """Empty for a belt that has no guideline tension."""
    return [] if setup.belt.ribs else _bands().get((setup.family.slug, setup.profile.name), [])


def band_on_pulley(setup: Setup) -> Band | None:
    small_mm = setup.small_mm or 0
    return next((band for band in bands_for(setup) if band.above_mm < small_mm <= band.up_to_mm), None)


def guideline_band(setup: Setup, warnings: list[Notice]) -> Band:
    """Raises `MissingDataError` where the table has no row for the drive."""
    if not bands_for(setup):
        template = gettext_noop(
            "This belt has no guideline tension: it must be calculated. "
            "Enter the motor's power and speed and both pulleys, or the machine maker's tension."
        )
        raise MissingDataError("power_kw", notice("must_be_calculated", template))
    if (small_mm := setup.small_mm) is None:
        template = gettext_noop("Enter at least the small pulley's diameter, or the machine maker's tension.")
        raise MissingDataError("driver_diameter_mm", notice("required", template))
    if (band := band_on_pulley(setup)) is None:
        template = gettext_noop(
            "The guideline table has no tension for this belt on a pulley of {diameter_mm}: "
            "it must be calculated. "
            "Enter the motor's power and speed and both pulleys, or the machine maker's tension."
        )
        raise MissingDataError("power_kw", notice("must_be_calculated", template, diameter_mm=small_mm))
    if setup.driver_mm is None:
        template = gettext_noop(
            "The guideline takes the driven pulley for the small one. If the motor's is smaller, enter it."
        )
        warnings.append(Notice("small_pulley_assumed", template))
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
