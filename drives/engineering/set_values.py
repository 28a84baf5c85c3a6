"""From a drive's data to the values a technician sets."""

from dataclasses import dataclass

from .basis import find_basis
from .belts import Belt
from .catalogue import Family, families, families_of, profiles
from .design_warnings import design_warnings
from .designations import parse_belt
from .inputs import DriveInputs, check_limits
from .layout import free_span_mm, lay_out
from .notices import Notice, gettext_noop, refusal
from .tension import INITIAL_TENSION_FACTOR, belt_speed_m_s, span_frequency_hz, static_shaft_load_n

HIGHEST_BELT_SPEED_M_S = 100


@dataclass(frozen=True, kw_only=True)
class Target:
    tension_n: float  # per belt or rib
    frequency_hz: float | None
    static_shaft_load_n: float | None  # of the whole set


@dataclass(frozen=True, kw_only=True)
class SetValues:
    """Unrounded. None stands for what does not apply or cannot be known."""

    basis: str
    belt: str
    profile: str
    initial: Target
    service: Target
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
    driven_rpm: float | None
    maintenance_free: bool
    warnings: tuple[Notice, ...]


def calculate(inputs: DriveInputs) -> SetValues:
    """Raises `DriveError` for a drive that is impossible or lacks data."""
    belt = parse_belt(inputs.belt)
    check_limits(inputs)
    profile = profiles(kraftband=belt.ribs is not None)[belt.profile]
    family = _family(inputs.belt_family, belt)
    strand_count = _strand_count(inputs, belt)
    warnings: list[Notice] = []
    drive = lay_out(inputs, belt, warnings)
    wrap_angle_deg = drive.wrap_angle_deg if drive else None
    span_mm = free_span_mm(inputs, belt, drive, warnings)
    speed_m_s = _belt_speed_m_s(inputs)
    mass_kg_per_m = inputs.mass_kg_per_m or profile.mass_kg_per_m
    basis = find_basis(inputs, profile, drive, strand_count, warnings)
    warnings += design_warnings(inputs, profile, family, speed_m_s=speed_m_s, tension_n=basis.tension_n)
    if span_mm is None:
        template = gettext_noop("To get a frequency, enter both pulley diameters or the measured span.")
        warnings.append(Notice("span_unknown", template))
    if mass_kg_per_m is None:
        template = gettext_noop("To get a frequency, enter the belt maker's metre weight, per belt or rib.")
        warnings.append(Notice("mass_unknown", template))

    def target(tension_n: float) -> Target:
        frequency_hz = shaft_load_n = None
        if span_mm is not None and mass_kg_per_m is not None:
            frequency_hz = span_frequency_hz(
                tension_n=tension_n, mass_kg_per_m=mass_kg_per_m, span_mm=span_mm
            )
        if wrap_angle_deg is not None:
            shaft_load_n = static_shaft_load_n(
                tension_n=tension_n, wrap_angle_deg=wrap_angle_deg, strand_count=strand_count
            )
        return Target(tension_n=tension_n, frequency_hz=frequency_hz, static_shaft_load_n=shaft_load_n)

    return SetValues(
        basis=basis.name,
        belt=belt.designation,
        profile=belt.profile,
        initial=target(INITIAL_TENSION_FACTOR * basis.tension_n),
        service=target(basis.tension_n),
        belt_speed_m_s=speed_m_s,
        centre_distance_mm=drive.centre_distance_mm if drive else inputs.centre_distance_mm,
        wrap_angle_deg=wrap_angle_deg,
        span_mm=span_mm,
        arc_factor=basis.arc_factor,
        mass_kg_per_m=mass_kg_per_m,
        strand_count=strand_count,
        service_factor=basis.service_factor,
        design_power_kw=basis.design_power_kw,
        driver_diameter_mm=inputs.driver_diameter_mm,
        driven_diameter_mm=inputs.driven_diameter_mm,
        driven_rpm=_driven_rpm(inputs),
        maintenance_free=family.maintenance_free,
        warnings=tuple(warnings),
    )


def _family(slug: str, belt: Belt) -> Family:
    fitting = families_of(belt.profile)
    if not slug:
        return fitting[0]
    family = families().get(slug)
    if family is not None and family in fitting:
        return family
    choices = ", ".join(each.slug for each in fitting)
    if family is None:
        template = gettext_noop("This belt family is not known. Leave it empty, or choose one of: {choices}.")
        raise refusal("belt_family", "family_unknown", template, choices=choices)
    raise refusal(
        "belt_family",
        "family_mismatch",
        gettext_noop(
            "{family} has no profile {profile}. Leave the family empty, or choose one of: {choices}."
        ),
        family=family.name,
        profile=belt.profile,
        choices=choices,
    )


def _strand_count(inputs: DriveInputs, belt: Belt) -> int:
    """z: the belts, or the ribs, that share the load."""
    if inputs.rib_count is None:
        return inputs.belt_count * (belt.ribs or 1)
    if belt.ribs is None:
        if inputs.rib_count != inputs.belt_count:
            raise refusal(
                "rib_count",
                "ribs_on_single_belt",
                gettext_noop(
                    "{belt} is a single belt. Leave the ribs empty, or enter a kraftband such as 3/5V1400."
                ),
                belt=belt.designation,
            )
    # One band is the one named, and each of the others has at least two ribs.
    elif inputs.rib_count < (fewest := belt.ribs + 2 * (inputs.belt_count - 1)):
        raise refusal(
            "rib_count",
            "too_few_ribs",
            gettext_noop("Enter the ribs of all kraftbands together. This set has at least {minimum}."),
            minimum=fewest,
        )
    return inputs.rib_count


def _belt_speed_m_s(inputs: DriveInputs) -> float | None:
    if inputs.driver_rpm is None or inputs.driver_diameter_mm is None:
        return None
    speed_m_s = belt_speed_m_s(diameter_mm=inputs.driver_diameter_mm, rpm=inputs.driver_rpm)
    if speed_m_s > HIGHEST_BELT_SPEED_M_S:
        raise refusal(
            "driver_rpm",
            "speed_impossible",
            gettext_noop(
                "The belt would run at {speed_m_s}, and none runs above {maximum_m_s}. "
                "Check the speed and the driver pulley."
            ),
            speed_m_s=speed_m_s,
            maximum_m_s=HIGHEST_BELT_SPEED_M_S,
        )
    return speed_m_s


def _driven_rpm(inputs: DriveInputs) -> float | None:
    """Without slip."""
    if inputs.driver_rpm is None or inputs.driver_diameter_mm is None or inputs.driven_diameter_mm is None:
        return None
    return inputs.driver_rpm * inputs.driver_diameter_mm / inputs.driven_diameter_mm
