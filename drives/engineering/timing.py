"""What a timing belt with a data sheet can carry."""

import math
from dataclasses import dataclass
from functools import cache

from .catalogue import families, figure, interpolate, other_profiles, read_table

# Below this the printed power has too few digits to divide by the speed, so the force leads.
SLOW_RPM = 100


@dataclass(frozen=True, kw_only=True)
class Rating:
    """Per belt, on the small pulley."""

    power_kw: float
    torque_nm: float
    force_n: float
    teeth_in_mesh: int
    allowed_cord_force_n: float | None  # None for a width outside the data sheet
    load_pct: float | None = None
    cord_force_n: float | None = None


@dataclass(frozen=True, kw_only=True)
class DataSheet:
    pitch_mm: float
    minimum_teeth: int
    minimum_pulley_mm: float
    inside_idler_mm: float | None  # None: a plain one is not recommended
    outside_idler_mm: float
    most_teeth_in_mesh: int
    details: dict[str, str]
    by_width: dict[str, list[float]]
    speeds_rpm: list[float]
    powers_w_per_mm: list[float]
    forces_n_per_mm: list[float]

    def at_width(self, column: str, width_mm: float) -> float | None:
        return interpolate(width_mm, self.by_width["width_mm"], self.by_width[column])

    def mass_kg_per_m(self, width_mm: float) -> float:
        """In proportion to the width, beyond the listed ones."""
        per_mm = self.by_width["mass_kg_per_m"][-1] / self.by_width["width_mm"][-1]
        return self.at_width("mass_kg_per_m", width_mm) or per_mm * width_mm

    def per_tooth(self, rpm: float) -> tuple[float, float] | None:
        """The specific power in W/mm and force in N/mm. None beyond the table."""
        power = interpolate(rpm, self.speeds_rpm, self.powers_w_per_mm)
        force = interpolate(rpm, self.speeds_rpm, self.forces_n_per_mm)
        if power is None or force is None:
            return None
        return power, force if rpm < SLOW_RPM else _specific_force(power, rpm, self.pitch_mm)


def rate(*, family: str, width_mm: float, teeth: int, teeth_in_mesh: float, rpm: float) -> Rating | None:
    """Teeth and speed are the small pulley's. None without a data sheet, or beyond its speeds."""
    name = families()[family].data_sheet
    if not name or (per_tooth := data_sheet(name).per_tooth(rpm)) is None:
        return None
    sheet, (power_w_per_mm, force_n_per_mm) = data_sheet(name), per_tooth
    carrying = min(math.floor(teeth_in_mesh + 1e-9), sheet.most_teeth_in_mesh)
    force_n = force_n_per_mm * carrying * width_mm
    return Rating(
        power_kw=power_w_per_mm * teeth * carrying * width_mm / 1000,
        # The same as 9550 P / n, but it also holds at standstill.
        torque_nm=force_n * teeth * sheet.pitch_mm / math.pi / 2000,
        force_n=force_n,
        teeth_in_mesh=carrying,
        allowed_cord_force_n=sheet.at_width("allowed_n", width_mm),
    )


@cache
def data_sheet(name: str) -> DataSheet:
    (row,), widths, speeds = (
        [row for row in read_table(table) if row["sheet"] == name]
        for table in ("timing_sheets", "timing_widths", "timing_ratings")
    )
    pitch_mm = other_profiles()[name.split("-")[0]].pitch_mm
    if pitch_mm is None:
        raise LookupError(f"The data sheet {name} does not start with a timing belt's profile.")
    rpms, powers = ([float(each[column]) for each in speeds] for column in ("rpm", "power_w_per_mm"))
    return DataSheet(
        pitch_mm=pitch_mm,
        minimum_teeth=int(row["minimum_teeth"]),
        minimum_pulley_mm=float(row["minimum_pulley_mm"]),
        inside_idler_mm=figure(row["inside_idler_mm"]),
        outside_idler_mm=float(row["outside_idler_mm"]),
        most_teeth_in_mesh=int(row["most_teeth_in_mesh"]),
        details=row,
        by_width={
            column: [float(each[column]) for each in widths] for column in widths[0] if column != "sheet"
        },
        speeds_rpm=rpms,
        powers_w_per_mm=powers,
        forces_n_per_mm=[
            figure(each["force_n_per_mm"]) or _specific_force(power, rpm, pitch_mm)
            for each, power, rpm in zip(speeds, powers, rpms, strict=True)
        ],
    )


def _specific_force(power_w_per_mm: float, rpm: float, pitch_mm: float) -> float:
    return power_w_per_mm * 60_000 / (rpm * pitch_mm)
