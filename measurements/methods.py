"""The ways to measure tension: each converts between its own unit and newtons."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from drives.engineering import span_frequency_hz, span_tension_n
from drives.units import number_text, quantity_text, unit_of
from measurements.bands import Band
from measurements.models import Method, Verdict

SetValues = Mapping[str, Any]


class Scale:
    """A method's scale on one drive."""

    method: Method
    # The reading's field, whose name ends in its unit.
    field: str
    limits: tuple[float, float]

    def __init__(self, set_values: SetValues) -> None:
        self.set_values = set_values

    def applies(self) -> bool:
        return True

    def tension_n(self, value: float) -> float:
        return value

    def value(self, tension_n: float) -> float:
        return tension_n

    @property
    def unit(self) -> str:
        return str(unit_of(self.field).symbol)

    def text(self, tension_n: float) -> str:
        return quantity_text(self.value(tension_n), self.field)

    def band_text(self, band: Band) -> str:
        low, high = sorted((self.value(band.low_n), self.value(band.high_n)))
        return _("%(low)s to %(high)s") % {
            "low": number_text(low, self.field, "up"),
            "high": quantity_text(high, self.field, "down"),
        }

    def advice(self, verdict: str, band: Band) -> str:
        if verdict == Verdict.OK:
            return _("OK: within the band")
        wording = (
            _("Too low: tighten to %(value)s")
            if verdict == Verdict.LOW
            else _("Too high: slacken to %(value)s")
        )
        return wording % {"value": self.text(band.target_n)}

    def measure(self, values: Mapping[str, Any]) -> "Measurement":
        value = self._checked(values.get(self.field), self.field)
        return Measurement(tension_n=self.tension_n(value), values={self.field: value})

    def _checked(self, value: float | None, field: str) -> float:
        least, most = self.limits
        if value is None:
            raise ValidationError({field: _("Enter the reading.")})
        if not least <= value <= most:
            limits = {"least": number_text(least, self.field), "most": quantity_text(most, self.field)}
            raise ValidationError({field: _("Enter a number from %(least)s to %(most)s.") % limits})
        return value


@dataclass(frozen=True)
class Measurement:
    tension_n: float
    values: dict[str, Any]


class FrequencyScale(Scale):
    method, field, limits = Method.FREQUENCY, "frequency_hz", (0.1, 5000)

    def applies(self) -> bool:
        return self.set_values["service"]["frequency_hz"] is not None

    def tension_n(self, value: float) -> float:
        return span_tension_n(frequency_hz=value, **self._span())

    def value(self, tension_n: float) -> float:
        return span_frequency_hz(tension_n=tension_n, **self._span())

    def _span(self) -> dict[str, float]:
        return {name: self.set_values[name] for name in ("mass_kg_per_m", "span_mm")}


class GaugeScale(Scale):
    method, field, limits = Method.GAUGE, "tension_n", (0.1, 1_000_000)


_SCALES: tuple[type[Scale], ...] = (FrequencyScale, GaugeScale)


def scales_for(set_values: SetValues) -> list[Scale]:
    """The methods that apply to a drive, the best first."""
    return [scale for kind in _SCALES if (scale := kind(set_values)).applies()]


def scale_for(set_values: SetValues, method: str) -> Scale:
    scales = scales_for(set_values)
    for scale in scales:
        if scale.method == method:
            return scale
    message = _("This method does not apply to this drive. Use: %(methods)s.")
    raise ValidationError({"method": message % {"methods": ", ".join(scale.method for scale in scales)}})
