"""What rubber timing belts are rated to carry, and the limits on their pulleys and tension."""

import math
from functools import cache

from .catalogue import interpolate, read_table, shared_table
from .conversions import NEWTONS_PER_LBF as NEWTONS_PER_LBF

FULL_MESH_TEETH = 6
# Other makers' belts of the same class take Continental's figures.
_SAME_CLASS = {"8MGT": "8GTR", "14MGT": "14GTR"}

Pairs = tuple[list[float], list[float]]


def capacity_kw(
    *, grade: str, width_mm: float, length_mm: float, teeth: int, teeth_in_mesh: float, rpm: float
) -> float | None:
    """`grade` is a profile such as `8M`, or `8M HP`. Teeth and speed are the small pulley's."""
    power_kw = _table_power_kw(grade, teeth, rpm)
    if power_kw is None or (width_factor := interpolate(width_mm, *_factors(grade, "by_width"))) is None:
        return None
    lengths_mm, factors = _factors(grade, "by_length")
    length_factor = next(
        factor for up_to_mm, factor in zip(lengths_mm, factors, strict=True) if length_mm <= up_to_mm
    )
    # A fifth less for each tooth short of six.
    mesh_factor = min(math.floor(teeth_in_mesh + 1e-9) - 1, FULL_MESH_TEETH - 1) / 5
    return power_kw * width_factor * length_factor * mesh_factor if mesh_factor > 0 else None


def standard_widths_mm(grade: str) -> list[float]:
    return _factors(grade, "by_width")[0]


def fewest_teeth(*, profile: str, rpm: float | None) -> int | None:
    """An unknown speed takes the lowest figure."""
    speed = rpm or 0
    column = "faster" if speed > 1750 else "up_to_1750_rpm" if speed > 1160 else "up_to_1160_rpm"
    return next((int(row[column]) for row in shared_table("fewest_teeth") if row["profile"] == profile), None)


def highest_tension_n(*, profile: str, width_mm: float, rpm: float | None) -> float | None:
    """An unknown speed takes the highest figure. Beyond the listed widths it goes with the width."""
    rows = [
        row
        for row in shared_table("timing_deflection_forces")
        if row["profile"] == _SAME_CLASS.get(profile, profile)
    ]
    if not rows:
        return None
    speed = rpm or 0
    column = "faster" if speed > 1000 else "up_to_1000_rpm" if speed > 100 else "up_to_100_rpm"
    widths_mm, forces_lbf = ([float(row[name]) for row in rows] for name in ("width_mm", column))
    listed_mm = min(max(width_mm, widths_mm[0]), widths_mm[-1])
    force_lbf = (interpolate(listed_mm, widths_mm, forces_lbf) or 0) * width_mm / listed_mm
    return 16 * force_lbf * NEWTONS_PER_LBF


def _table_power_kw(grade: str, teeth: int, rpm: float) -> float | None:
    """Interpolated along the teeth in the two nearest rows, then between their speeds."""
    rows = _ratings().get(grade, {})
    slower = max((speed for speed in rows if speed <= rpm), default=None)
    faster = min((speed for speed in rows if speed >= rpm), default=None)
    if slower is None or faster is None:
        return None
    at_slower, at_faster = interpolate(teeth, *rows[slower]), interpolate(teeth, *rows[faster])
    if at_slower is None or at_faster is None:
        return None
    return at_slower if slower == faster else interpolate(rpm, [slower, faster], [at_slower, at_faster])


@cache
def _ratings() -> dict[str, dict[float, Pairs]]:
    ratings: dict[str, dict[float, Pairs]] = {}
    for row in read_table("rubber_timing_ratings"):
        grade, rpm = row.pop("profile"), float(row.pop("rpm"))
        printed = {float(teeth): float(power_kw) for teeth, power_kw in row.items() if power_kw}
        if len(printed) > 1:
            ratings.setdefault(grade, {})[rpm] = list(printed), list(printed.values())
    return ratings


@cache
def _factors(grade: str, column: str) -> Pairs:
    row = next(row for row in shared_table("rubber_timing_factors") if row["profile"] == grade)
    pairs = [pair.split(":") for pair in row[column].split()]
    return [float(size) for size, _factor in pairs], [float(factor) for _size, factor in pairs]
