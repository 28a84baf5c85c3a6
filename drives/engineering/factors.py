"""The arc factor c1 and the service factor c2."""

from bisect import bisect_right
from functools import cache
from itertools import pairwise

from .catalogue import read_table

# Keeps a ratio that lies exactly on a row's edge from falling to either side by rounding.
_EPSILON = 1e-9


def arc_factor(*, difference_over_centres: float) -> float | None:
    """c1 from the nearest row, the later one at a tie. None beyond the table."""
    edges, factors, last_row = _arc_factors()
    if difference_over_centres > last_row + _EPSILON:
        return None
    return factors[bisect_right(edges, difference_over_centres + _EPSILON)]


def service_factor(*, load_class: str, high_starting_torque: bool, hours_per_day: float) -> float:
    column = "up_to_10_h" if hours_per_day <= 10 else "up_to_16_h" if hours_per_day <= 16 else "over_16_h"
    return float(_service_factors()[load_class, "yes" if high_starting_torque else "no"][column])


@cache
def _arc_factors() -> tuple[list[float], list[float], float]:
    rows = read_table("arc_factors")
    ratios = [float(row["difference_over_centres"]) for row in rows]
    edges = [(lower + upper) / 2 for lower, upper in pairwise(ratios)]
    return edges, [float(row["arc_factor"]) for row in rows], ratios[-1]


@cache
def _service_factors() -> dict[tuple[str, str], dict[str, str]]:
    return {(row["load_class"], row["high_starting_torque"]): row for row in read_table("service_factors")}
