"""Warnings about a drive that can be calculated, but lies outside what the manual recommends."""

from collections.abc import Iterator

from .catalogue import Family, Profile
from .inputs import DriveInputs
from .notices import Notice, gettext_noop

# A whole kraftband's weight, entered for one rib's, is at least twice the catalogue's.
MASS_MISMATCH_RATIO = 1.5


def design_warnings(
    inputs: DriveInputs, profile: Profile, family: Family, *, speed_m_s: float | None, tension_n: float
) -> Iterator[Notice]:
    small_mm = min(filter(None, (inputs.driver_diameter_mm, inputs.driven_diameter_mm)), default=None)
    if small_mm is not None and small_mm < profile.minimum_pulley_mm:
        yield Notice(
            "pulley_below_minimum",
            gettext_noop(
                "The pulley of {diameter_mm} is smaller than the {minimum_mm} recommended for this belt, "
                "which shortens the belt's life."
            ),
            {"diameter_mm": small_mm, "minimum_mm": profile.minimum_pulley_mm},
        )
    if speed_m_s is not None and speed_m_s > family.maximum_speed_m_s:
        yield Notice(
            "speed_above_maximum",
            gettext_noop("The belt runs at {speed_m_s}, above the {maximum_m_s} recommended for it."),
            {"speed_m_s": speed_m_s, "maximum_m_s": family.maximum_speed_m_s},
        )
    if profile.highest_tension_n is not None and tension_n > profile.highest_tension_n:
        yield Notice(
            "tension_above_table",
            gettext_noop(
                "The tension of {tension_n} is above {maximum_n}, the highest the manual lists "
                "for belts of this size. The drive may be overloaded: check its data before tensioning."
            ),
            {"tension_n": tension_n, "maximum_n": profile.highest_tension_n},
        )
    given, listed = inputs.mass_kg_per_m, profile.mass_kg_per_m
    if given and listed and max(given / listed, listed / given) > MASS_MISMATCH_RATIO:
        yield Notice(
            "mass_mismatch",
            gettext_noop(
                "The metre weight of {given_kg_per_m} is far from the usual {expected_kg_per_m}. "
                "Check that it is for one belt or one rib."
            ),
            {"given_kg_per_m": given, "expected_kg_per_m": listed},
        )
