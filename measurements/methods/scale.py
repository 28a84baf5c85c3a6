from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from drives.engineering import LIMITS
from drives.units import number_text, quantity_text, unit_of
from measurements.bands import Band
from measurements.models import Method, Verdict

Values = Mapping[str, Any]
Limits = tuple[float, float]


@dataclass(frozen=True)
class Measurement:
    tension_n: float | None
    values: dict[str, Any]


@dataclass(frozen=True)
class Box:
    """One number of the reading form. Without a label it is called by its stage."""

    field: str
    label: str = ""


@dataclass(frozen=True)
class Layout:
    """A way to enter a reading. With `list_field`, the boxes that were filled in make one list."""

    boxes: Sequence[Box]
    name: str = ""
    label: str = ""
    list_field: str = ""

    def values(self, numbers: Sequence[float | None]) -> dict[str, Any]:
        if self.list_field:
            return {self.list_field: [number for number in numbers if number is not None]}
        return {box.field: number for box, number in zip(self.boxes, numbers, strict=True)}


@dataclass(frozen=True)
class Option:
    label: Any
    limits: Limits


class Scale:
    """A method's scale on one drive."""

    method: ClassVar[Method]
    # The reading's field, whose name ends in its unit.
    field: ClassVar[str]
    limits: ClassVar[Limits]
    option_kinds: ClassVar[dict[str, Option]] = {}
    machine_runs: ClassVar[bool] = False

    def __init__(self, set_values: Values, values: Values | None = None) -> None:
        self.set_values = set_values
        self.options = self.default_options()
        for name, option in self.option_kinds.items():
            if values and values.get(name) is not None:
                self.options[name] = checked(values[name], name, option.limits)

    def default_options(self) -> dict[str, float]:
        return {}

    def tension_n(self, value: float) -> float | None:
        return value

    def value(self, tension_n: float) -> float:
        return tension_n

    def instruction(self, band: Band) -> str:
        raise NotImplementedError

    def layouts(self, belt_count: int) -> list[Layout]:
        return [Layout([Box(self.field)])]

    def layout_named(self, name: str | None, belt_count: int) -> Layout:
        """The first layout, unless `name` is another's."""
        layouts = self.layouts(belt_count)
        return next((layout for layout in layouts if layout.name == name), layouts[0])

    def measure(self, values: Values) -> Measurement:
        value = checked(values.get(self.field), self.field, self.limits)
        return self.measurement(value, self.options)

    def measurement(self, value: float, details: Values, blamed: str = "") -> Measurement:
        tension_n = self.tension_n(value)
        if tension_n is not None and tension_n > LIMITS["tension_n"].maximum:
            message = _("That would be %(tension)s, which no belt holds. Check the entry.")
            raise ValidationError(
                {blamed or self.field: message % {"tension": quantity_text(tension_n, "_n")}}
            )
        return Measurement(tension_n, {self.field: value, **details})

    def verdict(self, measurement: Measurement, band: Band) -> Verdict:
        assert measurement.tension_n is not None, "a scale that can give no tension judges by itself"
        return band.verdict(measurement.tension_n)

    @staticmethod
    def warnings(values: Values) -> list[str]:
        return []

    def detail(self, values: Values) -> str:
        """What a stored reading holds besides its one number."""
        return ", ".join(
            f"{option.label}: {quantity_text(values[name], name)}"
            for name, option in self.option_kinds.items()
        )

    @property
    def unit(self) -> str:
        return str(unit_of(self.field).symbol)

    def edges(self, band: Band) -> Limits:
        """The slack edge and the tight edge. In deflection, the slack one is the larger number."""
        return self.value(band.low_n), self.value(band.high_n)

    def number(self, tension_n: float) -> str:
        return number_text(self.value(tension_n), self.field)

    def text(self, tension_n: float) -> str:
        return f"{self.number(tension_n)}\N{NO-BREAK SPACE}{self.unit}"

    def band_text(self, band: Band) -> str:
        low, high = sorted(self.edges(band))
        edges = {"low": number_text(low, self.field, "up"), "high": quantity_text(high, self.field, "down")}
        return _("%(low)s to %(high)s") % edges

    def advice(self, verdict: str, band: Band, values: Values | None = None) -> str:
        if verdict == Verdict.OK:
            return _("OK: within the band")
        wording = (
            _("Too low: tighten to %(value)s")
            if verdict == Verdict.LOW
            else _("Too high: slacken to %(value)s")
        )
        return wording % {"value": self.text(band.target_n)}


def checked(value: float | None, field: str, limits: Limits) -> float:
    least, most = limits
    if value is None:
        raise ValidationError({field: _("Enter the reading.")})
    if not least <= value <= most:
        shown = {"least": number_text(least, field), "most": quantity_text(most, field)}
        raise ValidationError({field: _("Enter a number from %(least)s to %(most)s.") % shown})
    return value
