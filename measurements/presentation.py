"""Set values and readings as pages and mails show them."""

from dataclasses import dataclass
from datetime import datetime

from drives.models import BeltSet, Drive
from drives.units import number_text, quantity_text, unit_of
from measurements.bands import Band, band_for, is_being_fitted
from measurements.methods import Scale, scale_for, scales_for
from measurements.models import Method, Reading, Verdict


@dataclass(frozen=True)
class Setting:
    """What to set a drive to, on one method's scale."""

    scale: Scale
    band: Band
    at_fitting: bool = False

    @property
    def number(self) -> str:
        return self.scale.number(self.band.target_n)

    @property
    def text(self) -> str:
        return self.scale.text(self.band.target_n)

    @property
    def band_text(self) -> str:
        return self.scale.band_text(self.band)

    @property
    def tension_text(self) -> str:
        return quantity_text(self.band.target_n, "tension_n")

    @property
    def instruction(self) -> str:
        return self.scale.instruction(self.band)

    @property
    def target_value(self) -> str:
        """Unrounded and metric, for scripts."""
        return repr(self.scale.value(self.band.target_n))

    @property
    def other_scale(self) -> Scale | None:
        """What to offer where this method cannot be used: deflection, which needs no meter, or the next best."""
        others = [scale for scale in scales_for(self.scale.set_values) if scale.method != self.scale.method]
        return min(others, key=lambda scale: scale.method != Method.DEFLECTION, default=None)

    @property
    def bar(self) -> dict[str, str]:
        """The band as a bar, slack on the left, which also judges a reading while it is typed."""
        (low, high), field = self.scale.edges(self.band), self.scale.field
        return {
            "low": repr(unit_of(field).from_metric(low)),
            "high": repr(unit_of(field).from_metric(high)),
            "low_text": number_text(low, field, "up" if low < high else "down"),
            "high_text": number_text(high, field, "down" if low < high else "up"),
            "target_at": self.position(self.scale.value(self.band.target_n)),
            **{f"advice_{verdict}": self.scale.advice(verdict, self.band) for verdict in Verdict.values},
        }

    def position(self, value: float) -> str:
        """The band takes the middle half of the bar."""
        low, high = self.scale.edges(self.band)
        return f"{min(max(25 + 50 * (value - low) / ((high - low) or 1), 3), 97):.1f}%"


def setting_for(drive: Drive, belt_set: BeltSet | None, moment: datetime, scale: Scale) -> Setting:
    at_fitting = is_being_fitted(drive, belt_set, moment)
    band = band_for(drive.revision, at_fitting=at_fitting, used=bool(belt_set and belt_set.used))
    return Setting(scale, band, at_fitting)


class ShownReading:
    def __init__(self, reading: Reading, *, may_void: bool = False) -> None:
        self.reading, self.may_void = reading, may_void
        self.scale = scale_for(reading.revision.set_values, reading.method, reading.values)
        self.setting = Setting(self.scale, Band(reading.target_n, reading.band_low_n, reading.band_high_n))

    @property
    def text(self) -> str:
        return quantity_text(self.reading.values[self.scale.field], self.scale.field)

    @property
    def detail(self) -> str:
        return self.scale.detail(self.reading.values)

    @property
    def warnings(self) -> list[str]:
        return self.scale.warnings(self.reading.values)

    @property
    def advice(self) -> str:
        return self.scale.advice(self.reading.verdict, self.setting.band, self.reading.values)

    @property
    def position(self) -> str:
        return self.setting.position(self.reading.values[self.scale.field])
