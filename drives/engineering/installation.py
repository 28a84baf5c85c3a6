"""The limits for mounting and aligning pulleys."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from types import MappingProxyType

from .catalogue import read_table

MAX_SHAFT_DEVIATION_DEG = 0.5
# A bush settles in its taper under load, so its screws are checked again within these operating hours.
BUSH_RECHECK_OPENS_H, BUSH_RECHECK_DUE_H = 0.5, 1.0


@dataclass(frozen=True, kw_only=True)
class TaperBush:
    size: str
    wrench_mm: int
    screws: int
    torque_nm: float


@cache
def taper_bushes() -> Mapping[str, TaperBush]:
    """By size, such as "2517"."""
    bushes = (
        TaperBush(
            size=row["size"],
            wrench_mm=int(row["wrench_mm"]),
            screws=int(row["screws"]),
            torque_nm=float(row["torque_nm"]),
        )
        for row in read_table("taper_bushes")
    )
    return MappingProxyType({bush.size: bush for bush in bushes})


@cache
def _offset_rows() -> tuple[tuple[float, float], ...]:
    return tuple((float(row["diameter_mm"]), float(row["offset_mm"])) for row in read_table("pulley_offset"))


def allowed_offset_mm(diameter_mm: float) -> float | None:
    """The largest gap between pulley and straight edge, with the belts tensioned. None outside the table."""
    for (small_mm, least_mm), (large_mm, most_mm) in pairwise(_offset_rows()):
        if small_mm <= diameter_mm <= large_mm:
            return least_mm + (most_mm - least_mm) * (diameter_mm - small_mm) / (large_mm - small_mm)
    return None
