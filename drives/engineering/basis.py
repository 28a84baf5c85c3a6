"""Where a drive's service tension comes from: the machine maker, or the V-belt formula."""

from dataclasses import dataclass

from . import factors
from .catalogue import Profile
from .geometry import OpenDrive
from .inputs import LIMITS, DriveInputs
from .notices import DriveError, Notice, gettext_noop, refusal
from .tension import belt_speed_m_s, static_tension_n

_MISSING = {
    "power_kw": gettext_noop("Enter the motor's power, or the machine maker's belt tension."),
    "driver_rpm": gettext_noop("Enter the speed of the driver pulley."),
    "driver_diameter_mm": gettext_noop("Enter the diameter of the driver pulley."),
    "driven_diameter_mm": gettext_noop("Enter the diameter of the driven pulley."),
    "mass_kg_per_m": gettext_noop(
        "The manual gives no metre weight for this belt. Enter the belt maker's figure, per belt or rib."
    ),
}


@dataclass(frozen=True, kw_only=True)
class Basis:
    """A service tension, with the figures that went into it."""

    name: str
    tension_n: float
    arc_factor: float | None = None
    service_factor: float | None = None
    design_power_kw: float | None = None


def find_basis(
    inputs: DriveInputs, profile: Profile, drive: OpenDrive | None, strand_count: int, warnings: list[Notice]
) -> Basis:
    if inputs.tension_n is not None:
        return Basis(name="maker", tension_n=inputs.tension_n)
    return _calculated(inputs, profile, drive, strand_count, warnings)


def _calculated(
    inputs: DriveInputs, profile: Profile, drive: OpenDrive | None, strand_count: int, warnings: list[Notice]
) -> Basis:
    design_power_kw, service_factor = inputs.design_power_kw, None
    if design_power_kw is None:
        service_factor = inputs.service_factor or _table_service_factor(inputs, warnings)
        design_power_kw = _required("power_kw", inputs.power_kw) * service_factor
    speed_m_s = belt_speed_m_s(
        rpm=_required("driver_rpm", inputs.driver_rpm),
        diameter_mm=_required("driver_diameter_mm", inputs.driver_diameter_mm),
    )
    # A measured span and an arc factor together stand in for the layout.
    if drive is None and inputs.span_mm is None:
        raise _missing("driven_diameter_mm")
    arc_factor = inputs.arc_factor or _table_arc_factor(drive)
    mass_kg_per_m = _required("mass_kg_per_m", inputs.mass_kg_per_m or profile.mass_kg_per_m)
    tension_n = static_tension_n(
        design_power_kw=design_power_kw,
        arc_factor=arc_factor,
        strand_count=strand_count,
        speed_m_s=speed_m_s,
        centrifugal_factor=profile.centrifugal_factor or mass_kg_per_m,
    )
    if tension_n > LIMITS["tension_n"].maximum:
        raise refusal(
            "power_kw" if inputs.design_power_kw is None else "design_power_kw",
            "tension_impossible",
            gettext_noop(
                "This would take {tension_n} per belt or rib, which no belt holds. "
                "Check the power, the speed and the number of belts."
            ),
            tension_n=tension_n,
        )
    return Basis(
        name="calculated",
        tension_n=tension_n,
        arc_factor=arc_factor,
        service_factor=service_factor,
        design_power_kw=design_power_kw,
    )


def _table_service_factor(inputs: DriveInputs, warnings: list[Notice]) -> float:
    factor = factors.service_factor(
        load_class=inputs.load_class or "medium",
        high_starting_torque=inputs.high_starting_torque,
        hours_per_day=inputs.hours_per_day,
    )
    if not inputs.load_class:
        template = gettext_noop(
            "A service factor of {factor} was assumed, for a medium load. "
            "Enter the drive's real service factor or its load class."
        )
        warnings.append(Notice("service_factor_assumed", template, {"factor": factor}))
    return factor


def _table_arc_factor(drive: OpenDrive | None) -> float:
    if drive is None:
        raise _missing("driven_diameter_mm")
    factor = factors.arc_factor(difference_over_centres=drive.difference_over_centres)
    if factor is None:
        raise refusal(
            "arc_factor",
            "arc_factor_outside_table",
            gettext_noop(
                "The belt wraps only {angle_deg} of the small pulley, which is outside the arc factor table. "
                "Move the pulleys further apart, or enter the belt maker's arc factor (arc_factor)."
            ),
            angle_deg=drive.wrap_angle_deg,
        )
    return factor


def _required(field: str, value: float | None) -> float:
    if value is None:
        raise _missing(field)
    return value


def _missing(field: str) -> DriveError:
    return refusal(field, "required", _MISSING[field])
