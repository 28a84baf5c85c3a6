"""One line of the working: a formula, its numbers, its result and its source."""

from dataclasses import dataclass

from .notices import Notice, gettext_noop

MANUAL = gettext_noop("Optibelt's V-belt manual")
OLDER_MANUAL = gettext_noop("Optibelt's V-belt manual, older edition")
TABLE_84 = gettext_noop("Table 84 of Optibelt's V-belt manual, interpolated")
GUIDELINE = gettext_noop("The guideline table of Optibelt's V-belt manual")
TIMING_RULE = gettext_noop("The rule of Optibelt's rubber timing belt manual")
BANDO = gettext_noop("Bando's forces for light-duty belts")
RATINGS = gettext_noop("Optibelt's rating tables")
DATA_SHEET = gettext_noop("The belt's data sheet")
MAKER = gettext_noop("The machine maker")
ENTERED = gettext_noop("As entered")
MODEL = gettext_noop("A model of the stretched span, good to about a tenth")

_TITLES = {
    "driver_diameter_mm": gettext_noop("Pitch diameter of the driver pulley"),
    "driven_diameter_mm": gettext_noop("Pitch diameter of the driven pulley"),
    "belt_speed_m_s": gettext_noop("Belt speed"),
    "centre_distance_mm": gettext_noop("Centre distance"),
    "wrap_angle_deg": gettext_noop("Wrap on the small pulley"),
    "span_mm": gettext_noop("Free span"),
    "design_power_kw": gettext_noop("Design power"),
    "arc_factor": gettext_noop("Arc factor"),
    "circumferential_force_n": gettext_noop("Circumferential force per belt"),
    "service_tension_n": gettext_noop("Service tension"),
    "initial_tension_n": gettext_noop("Initial tension, for new belts"),
    "service_frequency_hz": gettext_noop("Service frequency"),
    "initial_frequency_hz": gettext_noop("Initial frequency"),
    "test_force_n": gettext_noop("Test force"),
    "service_deflection_mm": gettext_noop("Service deflection"),
    "initial_deflection_mm": gettext_noop("Initial deflection"),
    "service_length_addition_mm_per_m": gettext_noop("Service length addition"),
    "initial_length_addition_mm_per_m": gettext_noop("Initial length addition"),
    "service_static_shaft_load_n": gettext_noop("Static shaft load in service"),
    "initial_static_shaft_load_n": gettext_noop("Static shaft load with new belts"),
    "service_span_force_n": gettext_noop("Service force at span / 64"),
    "initial_span_force_n": gettext_noop("Initial force at span / 64"),
    "capacity_kw": gettext_noop("Rated power of the set"),
    "tight_side_n": gettext_noop("Tight side, running"),
    "slack_side_n": gettext_noop("Slack side, running"),
    "shaft_load_n": gettext_noop("Dynamic shaft load"),
    "teeth_in_mesh": gettext_noop("Teeth in mesh"),
    "rated_power_kw": gettext_noop("Nominal power"),
    "rated_force_n": gettext_noop("Nominal force"),
    "rated_torque_nm": gettext_noop("Nominal torque"),
    "load_pct": gettext_noop("Load against the rating"),
    "cord_force_n": gettext_noop("Force in the cords"),
}


@dataclass(frozen=True)
class Step:
    title: Notice
    formula: str
    substituted: str
    result_name: str  # ends in the result's unit
    result: float
    source: Notice | None


def step_of(
    name: str,
    result: float | None,
    formula: str,
    pattern: str,
    *numbers: float | None,
    source: str | None = None,
) -> Step | None:
    """`pattern` is the right-hand side with a {} for each number. None if anything is unknown."""
    known = [number for number in numbers if number is not None]
    if result is None or len(known) < len(numbers):
        return None
    right = pattern.format(*(f"{number:.0f}" if abs(number) >= 1e5 else f"{number:.5g}" for number in known))
    substituted = right if ":" in formula else f"{formula.split(' = ')[0]} = {right}"
    cited = Notice("source", source) if source else None
    return Step(Notice(name, _TITLES[name]), formula, substituted, name, result, cited)


def given(name: str, symbol: str, value: float | None, source: str = ENTERED) -> Step | None:
    return step_of(name, value, symbol, "{}", value, source=source)
