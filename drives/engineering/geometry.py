"""The exact geometry of an open belt on two pulleys. Length and diameters must be in one system."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class OpenDrive:
    small_mm: float
    large_mm: float
    centre_distance_mm: float

    @property
    def difference_over_centres(self) -> float:
        """(D − d) / a"""
        return (self.large_mm - self.small_mm) / self.centre_distance_mm

    @property
    def wrap_angle_deg(self) -> float:
        """β, on the small pulley."""
        return 2 * math.degrees(math.acos(self.difference_over_centres / 2))

    @property
    def span_mm(self) -> float:
        """a · sin(β / 2)"""
        return self.centre_distance_mm * math.sqrt(1 - (self.difference_over_centres / 2) ** 2)


def belt_length_mm(*, small_mm: float, large_mm: float, centre_distance_mm: float) -> float:
    """Two spans and two arcs."""
    slope = math.asin((large_mm - small_mm) / (2 * centre_distance_mm))
    arcs_mm = math.pi / 2 * (large_mm + small_mm) + slope * (large_mm - small_mm)
    return 2 * centre_distance_mm * math.cos(slope) + arcs_mm


def centre_distance_mm(*, small_mm: float, large_mm: float, length_mm: float) -> float:
    """Inverts `belt_length_mm`. The belt must be long enough to keep the pulleys apart."""
    # The length is convex in a, so Newton's method falls to the root from above and never overshoots.
    centres_mm = length_mm / 2
    step_mm = math.inf
    while step_mm > 1e-6:
        needed_mm = belt_length_mm(small_mm=small_mm, large_mm=large_mm, centre_distance_mm=centres_mm)
        step_mm = (needed_mm - length_mm) / math.sqrt(4 - ((large_mm - small_mm) / centres_mm) ** 2)
        centres_mm -= step_mm
    return centres_mm
