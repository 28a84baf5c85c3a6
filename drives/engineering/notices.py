"""Warnings and errors as data, so that each reader gets them in their own language and units."""

from dataclasses import dataclass, field

# A quantity's parameter name ends in its unit. Templates hold no unit: whoever shows the notice adds it.
UNITS = {
    "_mm": " mm",
    "_kw": " kW",
    "_m_s": " m/s",
    "_n": " N",
    "_deg": "°",
    "_rpm": " rpm",
    "_kg_per_m": " kg/m",
    "_hz": " Hz",
    "_nm": " Nm",
    "_pct": " %",
    "_c": " °C",
    "_mm_per_m": " mm/m",
    "_h": " h",
}


def gettext_noop(message: str) -> str:
    """Marks a template for `makemessages` without importing Django."""
    return message


@dataclass(frozen=True)
class Notice:
    code: str
    template: str
    params: dict[str, float | int | str] = field(default_factory=dict)
    variant: str = ""  # tells apart the warnings that share a code

    def __str__(self) -> str:
        return self.template.format(**{name: _in_english(name, value) for name, value in self.params.items()})


@dataclass(frozen=True)
class Fact:
    label: Notice
    value: Notice


class DriveError(ValueError):
    """A drive that cannot be calculated. `field` names the `DriveInputs` field to correct."""

    def __init__(self, field: str, notice: Notice) -> None:
        super().__init__(field, notice)
        self.field = field
        self.notice = notice

    def __str__(self) -> str:
        return str(self.notice)


class MissingDataError(DriveError):
    """A drive that is possible, but has no set value until the fields in `missing` are filled."""

    def __init__(self, field: str, notice: Notice, missing: tuple[str, ...] = ()) -> None:
        super().__init__(field, notice)
        self.missing = missing or (field,)


def notice(code: str, template: str, /, **params: float | int | str) -> Notice:
    return Notice(code, template, params)


def fact(label: str, template: str, /, **params: float | int | str) -> Fact:
    return Fact(Notice("label", label), Notice("value", template, params))


def refusal(field: str, code: str, template: str, /, **params: float | int | str) -> DriveError:
    return DriveError(field, Notice(code, template, params))


def _in_english(name: str, value: float | int | str) -> str:
    if isinstance(value, str):
        return value
    number = f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return number + next((unit for suffix, unit in UNITS.items() if name.endswith(suffix)), "")
