"""What to ask at a drive that lacks data, and how calipers' answers become the catalogue's diameters."""

from .basis import lacking_for_formula
from .drive_setup import Setup
from .guideline import band_on_pulley, bands_for
from .layout import Layout

# The datum diameters that pulleys are made in. Most edges of the guideline table's bands are among them.
STANDARD_PULLEYS_MM = (
    *(40, 45, 50, 56, 60, 63, 67, 71, 75, 80, 85, 90, 95, 100, 106, 112, 118, 125, 132, 140, 150, 160),
    *(170, 180, 190, 200, 212, 224, 236, 250, 265, 280, 300, 315, 335, 355, 375, 400, 450, 500, 560, 630),
)
CALIPER_ERROR_MM = 1


def datum_diameter_mm(*, outside_mm: float, rim_mm: float) -> float:
    """Near a standard size it is that size: 100.4 mm would else take the tension of the next band."""
    if not rim_mm:
        return outside_mm
    datum_mm = round(outside_mm - rim_mm, 2)
    nearest_mm = min(STANDARD_PULLEYS_MM, key=lambda size_mm: abs(size_mm - datum_mm))
    return nearest_mm if abs(nearest_mm - datum_mm) <= CALIPER_ERROR_MM else datum_mm


def open_questions(setup: Setup, layout: Layout, basis: str) -> list[str]:
    """The most useful first: `belt`, `maker`, `pulley`, `span` and `nameplate`."""
    has_tension = basis != "none"
    needs_span = layout.span_mm is None and setup.mass_kg_per_m is not None
    if setup.unread_because:
        return ["belt"] if has_tension else ["belt", "maker"]
    if basis in ("maker", "calculated") or (has_tension and setup.inputs.use_guideline):
        return ["span"] if needs_span else []
    if setup.inputs.frequency_hz and needs_span:
        return ["span"]
    if setup.family.rule == "maker" or setup.inputs.driver_rpm == 0:
        return ["maker"]
    lacking = set(lacking_for_formula(setup, layout))
    has_guideline = bool(bands_for(setup) if setup.small_mm is None else band_on_pulley(setup))
    # Nobody can measure these two at the machine with a tape.
    can_be_calculated = setup.family.rule != "guideline" and not lacking & {"mass_kg_per_m", "wrap_angle_deg"}
    if not (has_guideline or can_be_calculated):
        return ["maker"]
    lacks_a_pulley = bool(lacking & {"driver_diameter_mm", "driver_teeth", "driven_diameter_mm"})
    is_open = {
        "pulley": setup.small_mm is None,
        "span": needs_span or (can_be_calculated and lacks_a_pulley),
        "nameplate": can_be_calculated and bool(lacking & {"power_kw", "driver_rpm"}),
        "maker": not has_tension,
    }
    return [question for question, asked in is_open.items() if asked]
