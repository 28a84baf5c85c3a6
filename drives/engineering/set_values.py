"""From a drive's data to the values a technician sets."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from . import methods
from .basis import find_basis
from .design_warnings import design_warnings, missing_data_warnings, shaft_load_warnings, timing_warnings
from .drive_setup import Setup, set_up
from .inputs import DriveInputs
from .layout import Layout, lay_out
from .loads import Dynamic, dynamic_loads, rating_of, static_load_n
from .notices import MissingDataError, Notice
from .tension import (
    TIMING_DEFLECTION_PER_SPAN,
    TIMING_TENSION_SHARE,
    TIMING_TEST_FORCE_SHARE,
    span_frequency_hz,
)
from .timing import Rating

NO_BASIS = "none"


@dataclass(frozen=True, kw_only=True)
class Target:
    tension_n: float  # per belt or rib
    frequency_hz: float | None
    deflection_mm: float | None
    test_force_n: float | None
    length_addition_mm_per_m: float | None
    static_shaft_load_n: float | None  # of the whole set


@dataclass(frozen=True, kw_only=True)
class SetValues:
    """Unrounded. None stands for what does not apply or cannot be known."""

    basis: str
    belt: str
    profile: str
    family: str
    initial: Target
    service: Target
    dynamic: Dynamic | None
    rating: Rating | None
    methods: tuple[str, ...]  # best first
    stiffness_n: float | None  # EA of the deflection model
    stretch_column: str | None  # of Table 84
    belt_speed_m_s: float | None
    centre_distance_mm: float | None
    wrap_angle_deg: float | None
    span_mm: float | None
    arc_factor: float | None
    mass_kg_per_m: float | None
    strand_count: int
    service_factor: float | None
    design_power_kw: float | None
    driver_diameter_mm: float | None
    driven_diameter_mm: float | None
    driver_teeth: int | None
    driven_teeth: int | None
    driven_rpm: float | None
    has_idlers: bool
    allowed_shaft_load_n: float | None
    maintenance_free: bool
    warnings: tuple[Notice, ...]


class _DeflectionTest(NamedTuple):
    force_n: float
    stiffness_n: float


def calculate(inputs: DriveInputs) -> SetValues:
    """Raises `DriveError` for an impossible drive, and its kind `MissingDataError` for one that lacks data."""
    setup = set_up(inputs)
    warnings: list[Notice] = []
    layout = lay_out(setup, warnings)
    basis = find_basis(setup, layout, warnings)
    test = _deflection_test(setup, basis.tension_n) if layout.span_mm else None
    # Table 84 is for plain rubber belts, not for plastic, punched or coated ones of the same profile.
    column = setup.profile.stretch_column if setup.family.rule == "v_belt" else None
    initial_n = basis.initial_n or setup.family.initial_factor * basis.tension_n
    initial, service = (_target(setup, layout, test, column, each) for each in (initial_n, basis.tension_n))
    dynamic, rating = dynamic_loads(setup, layout, basis), rating_of(setup, layout, basis)
    warnings += design_warnings(setup, tension_n=basis.tension_n)
    warnings += timing_warnings(setup, basis, rating)
    warnings += shaft_load_warnings(inputs, initial.static_shaft_load_n, dynamic)
    warnings += missing_data_warnings(setup, layout)
    return SetValues(
        **_as_built(setup, layout),
        basis=basis.name,
        initial=initial,
        service=service,
        dynamic=dynamic,
        rating=rating,
        methods=_methods(setup, service),
        stiffness_n=test.stiffness_n if test else None,
        stretch_column=column,
        arc_factor=basis.arc_factor,
        service_factor=basis.service_factor,
        design_power_kw=basis.design_power_kw,
        warnings=tuple(warnings),
    )


def known_without_basis(inputs: DriveInputs, lack: MissingDataError) -> dict[str, Any]:
    """The keys of `SetValues` for a drive that lacks data: its belt and geometry, no tension, and `missing`."""
    setup, warnings = set_up(inputs), [lack.notice]
    layout = lay_out(setup, warnings)
    no_target = dict.fromkeys(field.name for field in fields(Target))
    return {
        **dict.fromkeys(field.name for field in fields(SetValues)),
        **_as_built(setup, layout),
        "basis": NO_BASIS,
        "initial": no_target,
        "service": no_target,
        "methods": (),
        "warnings": warnings,
        "missing": lack.missing,
    }


def _as_built(setup: Setup, layout: Layout) -> dict[str, Any]:
    """The part of the set values that does not depend on the tension."""
    return {
        "belt": setup.belt.designation,
        "profile": setup.belt.profile,
        "family": setup.family.slug,
        "belt_speed_m_s": setup.speed_m_s,
        "centre_distance_mm": layout.centre_distance_mm,
        "wrap_angle_deg": layout.wrap_angle_deg,
        "span_mm": layout.span_mm,
        "mass_kg_per_m": setup.mass_kg_per_m,
        "strand_count": setup.strand_count,
        "driver_diameter_mm": setup.driver_mm,
        "driven_diameter_mm": setup.driven_mm,
        "driver_teeth": setup.driver_teeth,
        "driven_teeth": setup.driven_teeth,
        "driven_rpm": setup.pulley_rpm(setup.driven_mm),
        "has_idlers": setup.inputs.runs_over_idlers,
        "allowed_shaft_load_n": setup.inputs.allowed_shaft_load_n,
        "maintenance_free": setup.family.maintenance_free,
    }


def _deflection_test(setup: Setup, tension_n: float) -> _DeflectionTest | None:
    if setup.is_timing:
        force_n = TIMING_TEST_FORCE_SHARE * tension_n / TIMING_TENSION_SHARE
        stiffness_n = methods.stiffness_through_n(
            tension_n=tension_n, test_force_n=force_n, deflection_per_span=TIMING_DEFLECTION_PER_SPAN
        )
        return _DeflectionTest(force_n, stiffness_n)
    profile = setup.profile
    if setup.family.rule == "v_belt" and profile.test_force_n and profile.stiffness_column:
        return _DeflectionTest(
            profile.test_force_n, methods.column_stiffness_n(column=profile.stiffness_column)
        )
    return None


def _target(
    setup: Setup, layout: Layout, test: _DeflectionTest | None, column: str | None, tension_n: float
) -> Target:
    span_mm, mass_kg_per_m = layout.span_mm, setup.mass_kg_per_m
    frequency_hz = deflection_mm = addition = None
    if span_mm and mass_kg_per_m:
        frequency_hz = span_frequency_hz(tension_n=tension_n, mass_kg_per_m=mass_kg_per_m, span_mm=span_mm)
    if span_mm and test:
        deflection_mm = methods.deflection_mm(
            tension_n=tension_n, test_force_n=test.force_n, span_mm=span_mm, stiffness_n=test.stiffness_n
        )
    if column:
        addition = methods.length_addition_mm_per_m(tension_n=tension_n, column=column)
    return Target(
        tension_n=tension_n,
        frequency_hz=frequency_hz,
        deflection_mm=deflection_mm,
        test_force_n=test.force_n if test else None,
        length_addition_mm_per_m=addition,
        static_shaft_load_n=static_load_n(setup, layout, tension_n),
    )


def _methods(setup: Setup, service: Target) -> tuple[str, ...]:
    # A gauge is made for one narrow belt. On a wide one it is only the last resort.
    has_teeth = setup.profile.pitch_mm is not None
    is_wide = has_teeth or setup.belt.ribs is not None
    applies = {
        "frequency": service.frequency_hz is not None,
        "gauge": not is_wide or service.frequency_hz is None,
        "deflection": service.deflection_mm is not None,
        "length_addition": service.length_addition_mm_per_m is not None,
        "slip": not has_teeth,
    }
    order = ("frequency", "deflection", "length_addition", "gauge", "slip") if is_wide else applies
    return tuple(method for method in order if applies[method])
