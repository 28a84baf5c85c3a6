"""Belt formulas and catalogue tables in plain Python. docs/formulas.md gives their sources and limits."""

from .belts import Belt
from .catalogue import Family, families
from .designations import parse_belt
from .inputs import LIMITS, LOAD_CLASSES, DriveInputs
from .methods import (
    SLIP_CRITICAL_PCT,
    SLIP_WARNING_PCT,
    Instrument,
    deflection_mm,
    deflection_tension_n,
    gauges_for,
    length_addition_mm_per_m,
    length_addition_range_n,
    length_addition_tension_n,
    sensors_for,
    slip_pct,
)
from .notices import UNITS, DriveError, Notice
from .set_values import SetValues, Target, calculate
from .tension import span_frequency_hz, span_tension_n

__all__ = [
    "LIMITS",
    "LOAD_CLASSES",
    "SLIP_CRITICAL_PCT",
    "SLIP_WARNING_PCT",
    "UNITS",
    "Belt",
    "DriveError",
    "DriveInputs",
    "Family",
    "Instrument",
    "Notice",
    "SetValues",
    "Target",
    "calculate",
    "deflection_mm",
    "deflection_tension_n",
    "families",
    "gauges_for",
    "length_addition_mm_per_m",
    "length_addition_range_n",
    "length_addition_tension_n",
    "parse_belt",
    "sensors_for",
    "slip_pct",
    "span_frequency_hz",
    "span_tension_n",
]
