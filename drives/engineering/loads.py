"""The forces in a running drive, and a timing belt's load against its rating."""

from dataclasses import dataclass, replace

from .basis import Basis, timing_force_n
from .drive_setup import Setup
from .layout import Layout
from .tension import (
    TIMING_TENSION_SHARE,
    dynamic_shaft_load_n,
    slack_side_n,
    static_shaft_load_n,
    tight_side_n,
)
from .timing import Rating, rate


@dataclass(frozen=True, kw_only=True)
class Dynamic:
    """Of the whole set."""

    tight_side_n: float
    slack_side_n: float
    shaft_load_n: float


def static_load_n(setup: Setup, layout: Layout, tension_n: float) -> float | None:
    if setup.profile.pitch_mm and not setup.inputs.runs_over_idlers:
        return 2 * tension_n * setup.strand_count  # the rule's 1.1 F_U
    if layout.wrap_angle_deg is None:
        return None
    return static_shaft_load_n(
        tension_n=tension_n, wrap_angle_deg=layout.wrap_angle_deg, strand_count=setup.strand_count
    )


def dynamic_loads(setup: Setup, layout: Layout, basis: Basis) -> Dynamic | None:
    if not (basis.design_power_kw and basis.arc_factor and setup.speed_m_s and layout.wrap_angle_deg):
        return None
    tight_n, slack_n = (
        side(design_power_kw=basis.design_power_kw, arc_factor=basis.arc_factor, speed_m_s=setup.speed_m_s)
        for side in (tight_side_n, slack_side_n)
    )
    shaft_n = dynamic_shaft_load_n(tight_n=tight_n, slack_n=slack_n, wrap_angle_deg=layout.wrap_angle_deg)
    return Dynamic(tight_side_n=tight_n, slack_side_n=slack_n, shaft_load_n=shaft_n)


def teeth_in_mesh(setup: Setup, layout: Layout) -> float | None:
    """On the small pulley, unrounded."""
    teeth, ratio = setup.small_teeth, layout.difference_over_centres
    if teeth is None or ratio is None:
        return None
    if setup.inputs.wrap_angle_deg is not None:
        return teeth * setup.inputs.wrap_angle_deg / 360
    return teeth / 6 * (3 - ratio)


def rating_of(setup: Setup, layout: Layout, basis: Basis) -> Rating | None:
    teeth, width_mm = setup.small_teeth, setup.belt.width_mm
    if not setup.family.data_sheet or teeth is None or width_mm is None:
        return None
    in_mesh, rpm = teeth_in_mesh(setup, layout), setup.pulley_rpm(setup.small_mm)
    if in_mesh is None or rpm is None:
        return None
    rating = rate(family=setup.family.slug, width_mm=width_mm, teeth=teeth, teeth_in_mesh=in_mesh, rpm=rpm)
    if rating is None:
        return None
    load_pct = None
    if basis.design_power_kw and rating.power_kw:
        load_pct = 100 * basis.design_power_kw / (rating.power_kw * setup.strand_count)
    return replace(rating, load_pct=load_pct, cord_force_n=cord_force_n(setup, basis))


def cord_force_n(setup: Setup, basis: Basis) -> float:
    """T + F_U / 2"""
    return basis.tension_n + cord_pull_n(setup, basis.tension_n) / 2


def cord_pull_n(setup: Setup, tension_n: float) -> float:
    """F_U. Without a power, the force that the rule allows for this tension."""
    return timing_force_n(setup) or tension_n / TIMING_TENSION_SHARE
