"""A belt's length from a measuring rig: two equal pulleys, pulled apart with a set force."""

import math
from dataclasses import dataclass
from functools import cache

from .belts import LONGEST_BELT_MM
from .catalogue import other_profiles, profiles, read_table
from .notices import gettext_noop, refusal


@dataclass(frozen=True, kw_only=True)
class RigLength:
    length_mm: float
    length_system: str
    pulley_circumference_mm: float
    force_n: float  # per belt or rib
    datum_length_mm: float | None
    inside_length_mm: float | None
    outside_length_mm: float | None


def rig_profiles(kraftband: bool = False) -> list[str]:
    return list(_rigs(kraftband))


def length_from_rig(profile_text: str, centre_distance_mm: float, kraftband: bool = False) -> RigLength:
    """L = 2 a + U"""
    name = "".join(profile_text.upper().replace("×", "X").split())
    profile = profiles(kraftband=kraftband).get(name) or other_profiles().get(name)
    if profile is None or profile.name not in _rigs(kraftband):
        template = gettext_noop(
            "The manual has no measuring pulley for this profile. Choose one of: {choices}."
        )
        raise refusal("profile", "no_measuring_pulley", template, choices=", ".join(_rigs(kraftband)))
    row = _rigs(kraftband)[profile.name]
    system, circumference_mm = row["length_system"], float(row["circumference_mm"])
    touching_mm, longest_mm = circumference_mm / math.pi, (LONGEST_BELT_MM - circumference_mm) / 2
    if not touching_mm < centre_distance_mm <= longest_mm:
        template = gettext_noop("Enter a centre distance above {minimum_mm} and up to {maximum_mm}.")
        raise refusal(
            "centre_distance_mm", "out_of_range", template, minimum_mm=touching_mm, maximum_mm=longest_mm
        )
    length_mm = 2 * centre_distance_mm + circumference_mm
    return RigLength(
        length_mm=length_mm,
        length_system=system,
        pulley_circumference_mm=circumference_mm,
        force_n=float(row["force_n"]),
        datum_length_mm=profile.convert_length(length_mm, system, "datum"),
        inside_length_mm=profile.convert_length(length_mm, system, "inside"),
        outside_length_mm=profile.convert_length(length_mm, system, "outside"),
    )


@cache
def _rigs(kraftband: bool) -> dict[str, dict[str, str]]:
    rows = [row for row in read_table("measuring_rigs") if (row["kraftband"] == "yes") == kraftband]
    return {name: row for row in rows for name in row["profiles"].split()}
