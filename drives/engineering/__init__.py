"""Belt formulas and catalogue tables in plain Python. docs/formulas.md gives their sources and limits."""

from .belts import Belt
from .catalogue import Family, families
from .designations import parse_belt
from .inputs import LIMITS, LOAD_CLASSES, DriveInputs
from .notices import UNITS, DriveError, Notice
from .set_values import SetValues, Target, calculate
from .tension import span_frequency_hz, span_tension_n

__all__ = [
    "LIMITS",
    "LOAD_CLASSES",
    "UNITS",
    "Belt",
    "DriveError",
    "DriveInputs",
    "Family",
    "Notice",
    "SetValues",
    "Target",
    "calculate",
    "families",
    "parse_belt",
    "span_frequency_hz",
    "span_tension_n",
]
