"""Set values and readings as pages and mails show them."""

from dataclasses import dataclass
from datetime import datetime

from drives.models import BeltSet, Drive
from drives.units import number_text, quantity_text
from measurements.bands import Band, band_for, is_being_fitted
from measurements.methods import Scale, scale_for, scales_for
from measurements.models import Reading, Verdict


@dataclass(frozen=True)
class Setting:
    """What to set a drive to, on one method's scale."""

    scale: Scale
    band: Band
    at_fitting: bool = False

    @property
    def number(self) -> str:
        return number_text(self.scale.value(self.band.target_n), self.scale.field)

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
    def edges(self) -> tuple[float, float]:
        return self.scale.value(self.band.low_n), self.scale.value(self.band.high_n)

    @property
    def bar(self) -> dict[str, str]:
        """The band as a bar, which also judges a reading while it is typed."""
        (low, high), field = self.edges, self.scale.field
        return {
            "low": repr(low),
            "high": repr(high),
            "low_text": number_text(low, field, "up"),
            "high_text": number_text(high, field, "down"),
            "target_at": self.position(self.scale.value(self.band.target_n)),
            **{f"advice_{verdict}": self.scale.advice(verdict, self.band) for verdict in Verdict.values},
        }

    def position(self, value: float) -> str:
        """The band takes the middle half of the bar."""
        low, high = self.edges
        return f"{min(max(25 + 50 * (value - low) / (high - low), 3), 97):.1f}%"


def setting_for(
    drive: Drive, belt_set: BeltSet | None, moment: datetime, method: str | None = None
) -> Setting:
    at_fitting = is_being_fitted(drive, belt_set, moment)
    scales = scales_for(drive.revision.set_values)
    scale = next((scale for scale in scales if scale.method == method), scales[0])
    return Setting(scale, band_for(drive.revision, at_fitting=at_fitting), at_fitting)


class ShownReading:
    def __init__(self, reading: Reading, *, may_void: bool = False) -> None:
        self.reading, self.may_void = reading, may_void
        scale = scale_for(reading.revision.set_values, reading.method)
        self.setting = Setting(scale, Band(reading.target_n, reading.band_low_n, reading.band_high_n))

    @property
    def text(self) -> str:
        field = self.setting.scale.field
        return quantity_text(self.reading.values[field], field)

    @property
    def advice(self) -> str:
        return self.setting.scale.advice(self.reading.verdict, self.setting.band)

    @property
    def position(self) -> str:
        return self.setting.position(self.reading.values[self.setting.scale.field])
