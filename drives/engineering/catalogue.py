"""The belt profiles and families of `tables/`, read once."""

import csv
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import MappingProxyType

TABLES = Path(__file__).parent / "tables"


@dataclass(frozen=True, kw_only=True)
class Profile:
    """A cross-section, as a single belt or as one rib of a kraftband. None: the manual gives no figure."""

    name: str
    other_names: tuple[str, ...]
    kind: str  # wedge, arpm or classic: decides how a designation states the length
    length_system: str  # datum or outside: the line on which belt and pulleys are measured
    length_offsets_mm: Mapping[tuple[str, str], float]  # by (from, to)
    minimum_pulley_mm: float
    mass_kg_per_m: float | None
    centrifugal_factor: float | None
    highest_tension_n: float | None

    def convert_length(self, length_mm: float, source: str, target: str) -> float | None:
        offset_mm = self.length_offsets_mm.get((source, target))
        return None if offset_mm is None else round(length_mm + offset_mm, 2)


@dataclass(frozen=True, kw_only=True)
class Family:
    slug: str
    name: str
    maintenance_free: bool
    maximum_speed_m_s: float
    profiles: tuple[str, ...]


def read_table(name: str) -> list[dict[str, str]]:
    lines = (TABLES / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float | None:
    """Linear, along rising `xs`. None beyond their ends, give or take a rounding error."""
    if not xs[0] - 1e-9 <= x <= xs[-1] + 1e-9:
        return None
    upper = min(max(bisect_left(xs, x), 1), len(xs) - 1)
    share = (x - xs[upper - 1]) / (xs[upper] - xs[upper - 1])
    return (1 - share) * ys[upper - 1] + share * ys[upper]


@cache
def profiles(*, kraftband: bool) -> Mapping[str, Profile]:
    """The profiles by each of their names: `B`, `17` and `B/17` are one profile."""
    table = map(_profile, read_table("kraftbands" if kraftband else "v_belts"))
    return MappingProxyType({name: row for row in table for name in (row.name, *row.other_names)})


@cache
def families() -> Mapping[str, Family]:
    return MappingProxyType(
        {
            row["slug"]: Family(
                slug=row["slug"],
                name=row["name"],
                maintenance_free=row["maintenance_free"] == "yes",
                maximum_speed_m_s=float(row["maximum_speed_m_s"]),
                profiles=tuple(row["profiles"].split()),
            )
            for row in read_table("families")
        }
    )


@cache
def families_of(profile: str) -> tuple[Family, ...]:
    """The families made in this profile, the standard one first."""
    return tuple(family for family in families().values() if profile in family.profiles)


def _profile(row: dict[str, str]) -> Profile:
    return Profile(
        name=row["profile"],
        other_names=tuple(row["other_names"].split()),
        kind=row["kind"],
        length_system=row["length_system"],
        length_offsets_mm=_length_offsets(row),
        minimum_pulley_mm=float(row["minimum_pulley_mm"]),
        mass_kg_per_m=_figure(row["mass_kg_per_m"]),
        centrifugal_factor=_figure(row["k"]),
        highest_tension_n=_figure(row["highest_tension_n"]),
    )


def _length_offsets(row: dict[str, str]) -> dict[tuple[str, str], float]:
    """Each printed offset in both directions. Any two of the three give the third."""
    upper, lower, whole = (
        _figure(row[f"{pair}_mm"]) for pair in ("lo_minus_ld", "ld_minus_li", "lo_minus_li")
    )
    if whole is not None and upper is None and lower is not None:
        upper = whole - lower
    if whole is not None and lower is None and upper is not None:
        lower = whole - upper
    offsets = {(system, system): 0.0 for system in ("inside", "datum", "outside")}
    for shorter, longer, offset_mm in (
        ("datum", "outside", upper),
        ("inside", "datum", lower),
        ("inside", "outside", whole),
    ):
        if offset_mm is not None:
            offsets[shorter, longer] = offset_mm
            offsets[longer, shorter] = -offset_mm
    return offsets


def _figure(cell: str) -> float | None:
    return float(cell) if cell else None
