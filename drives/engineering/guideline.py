"""The manual's guideline tensions, for a drive of which only the belt and the small pulley are known."""

import math
from functools import cache
from typing import NamedTuple

from .catalogue import figure, read_table
from .drive_setup import Setup
from .notices import MissingDataError, Notice
from .warning_texts import warning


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


def usual_bands_for(setup: Setup) -> list[Band]:
    """A kraftband's rib takes those of the single belt, though only to tell whether it is lightly loaded."""
    name = setup.profile.name
    return _bands().get((setup.family.slug, name.removeprefix("H") if setup.belt.is_kraftband else name), [])


def usual_tension_n(setup: Setup) -> float | None:
    """The table's service value. A pulley beyond the table takes at least that of its last row."""
    bands, small_mm = usual_bands_for(setup), setup.small_mm or 0
    if bands and small_mm > bands[-1].up_to_mm:
        return bands[-1].service_n
    return next((band.service_n for band in bands if band.above_mm < small_mm <= band.up_to_mm), None)


def guideline_band(setup: Setup, warnings: list[Notice]) -> Band:
    """Raises `MissingDataError` where the table has no row for the drive."""
    if not bands_for(setup):
        raise MissingDataError("power_kw", warning("must_be_calculated"))
    if (small_mm := setup.small_mm) is None:
        raise MissingDataError("driver_diameter_mm", warning("required.small_pulley"))
    if (band := band_on_pulley(setup)) is None:
        raise MissingDataError("power_kw", warning("must_be_calculated.pulley", diameter_mm=small_mm))
    if setup.driver_mm is None:
        warnings.append(warning("small_pulley_assumed"))
    if band.should_be_calculated:
        warnings.append(warning("guideline_unconfirmed"))
    slowest, fastest = 5, 30 if setup.profile.kind == "classic" else 42
    if (
        setup.family.rule == "v_belt"
        and setup.speed_m_s is not None
        and not slowest <= setup.speed_m_s <= fastest
    ):
        warnings.append(
            warning("guideline_speed", minimum_m_s=slowest, maximum_m_s=fastest, speed_m_s=setup.speed_m_s)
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
