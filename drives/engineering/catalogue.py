"""The belt profiles and families of `tables/`, read once."""

import csv
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import MappingProxyType

TABLES = Path(__file__).parent / "tables"
OWN = "own"
V_BELT_KINDS = ("wedge", "arpm", "classic")
_GRADES = ("conductive", "maintenance", "running", "stretch", "shock", "vibration", "mining")


@dataclass(frozen=True, kw_only=True)
class Profile:
    """A cross-section, as a single belt or as one rib of a kraftband. None: the manual gives no figure."""

    name: str
    other_names: tuple[str, ...]
    kind: str  # decides how a designation states the length
    length_system: str  # datum or outside: the line on which belt and pulleys are measured
    length_offsets_mm: Mapping[tuple[str, str], float]  # by (from, to)
    minimum_pulley_mm: float | None
    mass_kg_per_m: float | None
    centrifugal_factor: float | None
    highest_tension_n: float | None
    mass_width_mm: float | None  # the width of timing belt that has this metre weight
    pitch_mm: float | None  # of the teeth: only a timing belt has one
    width_mm: float | None
    height_mm: float | None
    stretch_column: str | None
    test_force_n: float | None
    stiffness_column: str | None
    standard: str
    rim_mm: float = 0  # a pulley's outside diameter less the one that is calculated with

    def convert_length(self, length_mm: float, source: str, target: str) -> float | None:
        offset_mm = self.length_offsets_mm.get((source, target))
        return None if offset_mm is None else round(length_mm + offset_mm, 2)


@dataclass(frozen=True, kw_only=True)
class Design:
    """What a family stands up to, in its standard or its special design. Empty: not known."""

    minimum_c: float | None
    maximum_c: float | None
    oil: str
    outside_idler: str


@dataclass(frozen=True, kw_only=True)
class Family:
    slug: str
    name: str
    maintenance_free: bool
    rule: str  # v_belt, timing or maker
    initial_factor: float
    has_profile_weight: bool
    data_sheet: str
    maximum_speed_m_s: float | None
    maximum_ratio: float | None
    efficiency_pct: float | None
    standard_design: Design
    special_design: Design
    grades: Mapping[str, str]  # properties given in words, by their column
    profiles: tuple[str, ...]


def read_table(name: str) -> list[dict[str, str]]:
    lines = (TABLES / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@cache
def shared_table(name: str) -> Sequence[Mapping[str, str]]:
    """Read once, so nobody may change it."""
    return read_table(name)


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
def other_profiles() -> Mapping[str, Profile]:
    """The profiles that are neither V-belts nor kraftbands, by each of their names."""
    table = map(_profile, read_table("other_belts"))
    return MappingProxyType(
        {name: row for row in table for name in (row.name, row.name.upper(), *row.other_names)}
    )


@cache
def own_profile() -> Profile:
    """Stands for a belt that the catalogue does not know."""
    return _profile(
        {"profile": OWN, "other_names": "", "kind": OWN, "length_system": "datum", "standard": ""}
    )


@cache
def families() -> Mapping[str, Family]:
    return MappingProxyType({row["slug"]: _family(row) for row in read_table("families")})


@cache
def families_of(profile: str) -> tuple[Family, ...]:
    """The families made in this profile, the standard one first."""
    return tuple(family for family in families().values() if profile in family.profiles)


def _family(row: dict[str, str]) -> Family:
    def design(prefix: str) -> Design:
        cells = {
            name: row[prefix + name] or row[name]
            for name in ("minimum_c", "maximum_c", "oil", "outside_idler")
        }
        return Design(
            minimum_c=figure(cells["minimum_c"]),
            maximum_c=figure(cells["maximum_c"]),
            oil=cells["oil"],
            outside_idler=cells["outside_idler"],
        )

    return Family(
        slug=row["slug"],
        name=row["name"],
        maintenance_free=row["maintenance"] == "free",
        rule=row["rule"],
        initial_factor=float(row["initial_factor"]),
        has_profile_weight=row["profile_weight"] == "yes",
        data_sheet=row["rating"],
        maximum_speed_m_s=figure(row["maximum_speed_m_s"]),
        maximum_ratio=figure(row["maximum_ratio"]),
        efficiency_pct=figure(row["efficiency_pct"]),
        standard_design=design(""),
        special_design=design("special_"),
        grades={name: row[name] for name in _GRADES if row[name]},
        profiles=tuple(row["profiles"].split()),
    )


def _profile(row: dict[str, str]) -> Profile:
    return Profile(
        name=row["profile"],
        other_names=tuple(row["other_names"].split()),
        kind=row["kind"],
        length_system=row["length_system"],
        length_offsets_mm=_length_offsets(row),
        minimum_pulley_mm=figure(row.get("minimum_pulley_mm")),
        mass_kg_per_m=figure(row.get("mass_kg_per_m")),
        centrifugal_factor=figure(row.get("k")),
        highest_tension_n=figure(row.get("highest_tension_n")),
        mass_width_mm=figure(row.get("mass_width_mm")),
        pitch_mm=figure(row.get("pitch_mm")),
        width_mm=figure(row.get("width_mm")),
        height_mm=figure(row.get("height_mm")),
        test_force_n=figure(row.get("test_force_n")),
        stretch_column=row.get("stretch_column") or None,
        stiffness_column=row.get("stiffness_column") or None,
        standard=row["standard"],
        rim_mm=figure(row.get("rim_mm")) or 0,
    )


def _length_offsets(row: dict[str, str]) -> dict[tuple[str, str], float]:
    """Each printed offset in both directions. Any two of the three give the third."""
    upper, lower, whole = (
        figure(row.get(f"{pair}_mm")) for pair in ("lo_minus_ld", "ld_minus_li", "lo_minus_li")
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


def figure(cell: str | None) -> float | None:
    return float(cell) if cell else None
