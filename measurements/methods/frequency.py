import math
from statistics import fmean

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from drives.engineering import sensors_for, span_frequency_hz, span_tension_n
from drives.units import number_text, quantity_text
from measurements.bands import Band
from measurements.methods.scale import Box, Layout, Measurement, Scale, Values, checked
from measurements.models import Method

PLUCKS, BELTS = "frequencies_hz", "belt_frequencies_hz"
SOURCE, MICROPHONE = "source", "microphone"
MAX_VALUES = 100
# Our choice: 5 % in frequency is the default tolerance of 10 % in tension.
NOTABLE_SPREAD = 0.05
# Plucks this far apart hold a harmonic or a slip of the finger, and their mean would be a wrong number.
USELESS_SPREAD = 0.25


class FrequencyScale(Scale):
    method, field, limits = Method.FREQUENCY, "frequency_hz", (0.1, 5000)

    def tension_n(self, value: float) -> float:
        return span_tension_n(frequency_hz=value, **self._span())

    def value(self, tension_n: float) -> float:
        return span_frequency_hz(tension_n=tension_n, **self._span())

    def instruction(self, band: Band) -> str:
        sensors = ", ".join(
            _("%(name)s (%(low)g to %(high)g Hz)") % sensor._asdict()
            for sensor in sensors_for(frequency_hz=self.value(band.target_n))
        )
        if not sensors:
            return _("This frequency is outside the usual meters' range. Prefer another method.")
        return _("Pluck the middle of the span. Sensor: %(sensors)s.") % {"sensors": sensors}

    def layouts(self, belt_count: int) -> list[Layout]:
        def boxes(label: str, count: int) -> list[Box]:
            return [Box(self.field, label % {"number": number + 1}) for number in range(count)]

        layouts = [
            Layout([Box(self.field)], label=_("One value")),
            Layout(boxes(_("Pluck %(number)d"), 3), "plucks", _("Three plucks"), PLUCKS),
            Layout(boxes(_("Belt %(number)d"), belt_count), "belts", _("Each belt"), BELTS),
        ]
        return layouts if belt_count > 1 else layouts[:2]

    def measure(self, values: Values) -> Measurement:
        measurement = self._measure_numbers(values)
        if values.get(SOURCE) == MICROPHONE:
            return Measurement(measurement.tension_n, {**measurement.values, SOURCE: MICROPHONE})
        return measurement

    def _measure_numbers(self, values: Values) -> Measurement:
        given = [name for name in (self.field, PLUCKS, BELTS) if values.get(name) is not None]
        if len(given) > 1:
            raise ValidationError({given[1]: _("Give only one of: %(names)s.") % {"names": ", ".join(given)}})
        if given in ([], [self.field]):
            return super().measure(values)
        (name,) = given
        each = [checked(value, name, self.limits) for value in values[name]]
        if name == PLUCKS and _spread(each) > USELESS_SPREAD:
            raise ValidationError({name: _("These plucks are too far apart to average. Measure again.")})
        # Belts share the load, so their tensions are averaged, and tension goes with the frequency's square.
        mean_hz = fmean(each) if name == PLUCKS else math.sqrt(fmean(value**2 for value in each))
        return self.measurement(mean_hz, {name: each}, blamed=name)

    @staticmethod
    def warnings(values: Values) -> list[str]:
        wording = {
            PLUCKS: _("The plucks differ by %(spread)s. Measure again to be sure."),
            BELTS: _(
                "The belts differ by %(spread)s. Check the grooves and the alignment, or replace the whole set."
            ),
        }
        return [
            text % {"spread": quantity_text(100 * _spread(values[name]), "_pct")}
            for name, text in wording.items()
            if name in values and _spread(values[name]) > NOTABLE_SPREAD
        ]

    def detail(self, values: Values) -> str:
        parts = [_("By microphone")] if values.get(SOURCE) == MICROPHONE else []
        for name, label in ((PLUCKS, _("Plucks")), (BELTS, _("Belts"))):
            if name in values:
                parts.append(
                    f"{label}: {' / '.join(number_text(value, self.field) for value in values[name])}"
                )
        return " · ".join(parts)

    def _span(self) -> dict[str, float]:
        return {name: self.set_values[name] for name in ("mass_kg_per_m", "span_mm")}


def _spread(numbers: list[float]) -> float:
    return (max(numbers) - min(numbers)) / fmean(numbers)
