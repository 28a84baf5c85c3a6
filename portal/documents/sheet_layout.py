"""What each kind of data sheet holds. `x_min_mm` and `x_max_mm` are the ends of one range."""

from collections.abc import Callable
from typing import Any

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from drives.models import Drive
from portal.documents.sheet_entries import Choice, Entry, FromDrive, Number, Stored, Text
from portal.models import SheetKind

Section = tuple[Any, tuple[Entry, ...]]


def _set_value(name: str) -> Callable[[Drive], Any]:
    return lambda drive: drive.revision.set_values.get(name)


def _ratio(drive: Drive) -> float | None:
    driver, driven = (drive.revision.set_values.get(f"{end}_diameter_mm") for end in ("driver", "driven"))
    return driven / driver if driver and driven else None


def _belt_maker(drive: Drive) -> str | None:
    return drive.belt_sets.filter(removed_at=None).values_list("maker", flat=True).first()


def _range(stem: str, unit: str, label: Any) -> tuple[Entry, Entry]:
    return (
        Number(f"{stem}_min{unit}", format_lazy(_("{quantity}, least"), quantity=label)),
        Number(f"{stem}_max{unit}", format_lazy(_("{quantity}, most"), quantity=label)),
    )


def _pulley(end: str) -> tuple[Entry, ...]:
    return (
        FromDrive(f"{end}_diameter_mm", _("Diameter"), _set_value(f"{end}_diameter_mm")),
        *_range(f"{end}_datum", "_mm", _("Datum diameter")),
        Number(f"{end}_outside_mm", _("Outside diameter")),
        *_range(f"{end}_outside", "_mm", _("Outside diameter")),
        FromDrive(f"{end}_teeth", _("Teeth")),
    )


def _peak_load(end: str) -> tuple[Entry, ...]:
    return (
        Number(f"{end}_peak_power_kw", _("Peak power")),
        Number(f"{end}_peak_torque_nm", _("Peak torque")),
        Number(f"{end}_peak_torque_rpm", _("Speed at peak torque")),
    )


_YES_NO = {"yes": _("Yes"), "no": _("No")}
_GENERAL = (
    Text("company", _("Company")),
    Choice(
        "purpose",
        _("Purpose"),
        {"test": _("Trial"), "one_off": _("One-off"), "pilot": _("Pilot run"), "series": _("Series")},
    ),
    Choice("installation", _("Installation"), {"new": _("New"), "existing": _("Existing")}),
    FromDrive("belt", _("Belt")),
    FromDrive("belt_count", _("Number of belts")),
    FromDrive("belt_maker", _("Belt maker"), _belt_maker),
    Number("belts_per_year", _("Belts used per year"), whole=True),
)
_MOTOR = (
    Text("motor_type", _("Type of motor"), _("Such as a geared motor or a diesel engine.")),
    FromDrive("power_kw", _("Power")),
    FromDrive("driver_rpm", _("Speed")),
    *_peak_load("driver"),
    Text("starting_method", _("Starting method"), _("Such as direct, star-delta or inverter.")),
    Number("starting_torque_ratio", _("Starting torque ÷ rated torque"), most=20),
    Choice("start", _("Starts"), {"loaded": _("Under load"), "unloaded": _("Without load")}),
    FromDrive("hours_per_day", _("Running time per day"), lambda drive: drive.machine.hours_per_day),
    Number("starts", _("Number of starts")),
    Choice("starts_per", _("Starts counted per"), {"hour": _("Hour"), "day": _("Day")}),
    FromDrive("allowed_shaft_load_n", _("Allowed shaft load")),
)
_REVERSALS = (
    Number("reversals", _("Number of reversals")),
    Choice("reversals_per", _("Reversals counted per"), {"minute": _("Minute"), "hour": _("Hour")}),
)
_DRIVEN_SPEED = Number("driven_rpm", _("Driven speed"))
_DRIVEN_MACHINE = (
    Text("machine_type", _("Type of machine"), _("Such as a fan or a crusher.")),
    Choice(
        "load_nature", _("Load"), {"constant": _("Steady"), "pulsating": _("Pulsating"), "shock": _("Shocks")}
    ),
    Number("driven_power_kw", _("Power taken")),
    *_peak_load("driven"),
    _DRIVEN_SPEED,
    *_range("driven", "_rpm", _("Driven speed")),
    Number("driven_allowed_shaft_load_n", _("Allowed load on its shaft (not checked)")),
)
_LAYOUT = (
    FromDrive("ratio", _("Speed ratio"), _ratio),
    *_range("ratio", "", _("Speed ratio")),
    FromDrive("centre_distance_mm", _("Centre distance"), _set_value("centre_distance_mm")),
    *_range("centre_distance", "_mm", _("Centre distance")),
    Choice(
        "shaft_position",
        _("Shafts"),
        {"horizontal": _("Horizontal"), "vertical": _("Vertical"), "angled": _("Angled")},
    ),
    Number("shaft_angle_deg", _("Angle of the shafts"), most=180),
)
_IDLERS = (
    FromDrive("has_idlers", _("Has idlers")),
    FromDrive("inside_idler_mm", _("Inside idler")),
    FromDrive("outside_idler_mm", _("Outside idler")),
    Choice("idler_shape", _("Idler rim"), {"grooved": _("Grooved"), "flat": _("Flat")}),
    Choice("idler_side", _("Idler runs on"), {"slack": _("Slack side"), "tight": _("Tight side")}),
    Choice("idler_mounting", _("Idler mounting"), {"fixed": _("Fixed"), "movable": _("Movable")}),
    Text("idler_loading", _("Movable idler loaded by"), _("Such as a spring or a weight.")),
)
_SURROUNDINGS = (
    FromDrive("ambient_min_c", _("Lowest temperature")),
    FromDrive("ambient_max_c", _("Highest temperature")),
    FromDrive("oil_exposure", _("Exposed to oil")),
    Text("oil", _("Form of oil"), _("Such as mist or drips.")),
    Text("water", _("Water"), _("Such as spray or washing down.")),
    Text("acid", _("Acid"), _("Which, how strong and how warm.")),
    Text("dust", _("Dust"), _("Of what.")),
)
_CONVEYING = (
    _DRIVEN_SPEED,
    *_range("conveying_speed", "_m_min", _("Conveying speed")),
    Choice("variable_speed", _("Stepless speed control"), _YES_NO),
    Number("overall_width_mm", _("Overall width")),
    Number("travel_in_mm", _("Travel for fitting (−)")),
    Number("travel_out_mm", _("Travel for tensioning (+)")),
    Text("top_surface", _("Top surface of the belts")),
)
_SUPPORT = (
    Choice("support_shape", _("Support pulleys"), {"grooved": _("Grooved"), "flat": _("Flat")}),
    Choice("support_bearings", _("Bearings"), {"plain": _("Plain"), "ball": _("Ball")}),
    Number("support_count", _("Number of pulleys"), whole=True),
    Number("support_datum_mm", _("Datum diameter")),
    Number("support_outside_mm", _("Outside diameter")),
    Number("support_spacing_mm", _("Spacing")),
    Choice("rail_shape", _("Support rails"), {"grooved": _("Grooved"), "flat": _("Flat")}),
    Text("rail_material", _("Rail material")),
)
_GOODS = (
    Text("goods", _("What is conveyed"), _("Such as boards or cartons.")),
    Choice("goods_corners", _("Corners"), {"round": pgettext_lazy("corners", "Round"), "sharp": _("Sharp")}),
    Choice("goods_surface", _("Contact surface"), {"rough": _("Rough"), "smooth": _("Smooth")}),
    Number("goods_length_mm", _("Length")),
    Number("goods_width_mm", _("Width")),
    Number("goods_height_mm", _("Height")),
    Choice(
        "path",
        _("Path"),
        {"horizontal": _("Horizontal"), "vertical": _("Vertical"), "inclined": _("Inclined")},
    ),
    Number("incline_deg", _("Incline"), most=90),
    Choice("direction", _("Direction"), {"up": _("Up"), "down": _("Down")}),
    Choice(
        "motion",
        _("Motion"),
        {"continuous": _("Continuous"), "cycled": _("In cycles"), "accumulating": _("Accumulating")},
    ),
)
DETAILS = Text("details", _("Further details"), long=True)

SECTIONS: dict[str, tuple[Section, ...]] = {
    SheetKind.DRIVE: (
        (_("General"), _GENERAL),
        (_("Motor"), (*_MOTOR, *_REVERSALS)),
        (_("Driven machine"), _DRIVEN_MACHINE),
        (_("Motor pulley"), (*_pulley("driver"), Number("driver_face_width_mm", _("Widest face")))),
        (_("Driven pulley"), (*_pulley("driven"), Number("driven_face_width_mm", _("Widest face")))),
        (_("Layout"), _LAYOUT),
        (_("Idlers"), _IDLERS),
        (_("Surroundings"), _SURROUNDINGS),
        (DETAILS.label, (DETAILS,)),
    ),
    SheetKind.CONVEYOR: (
        (_("General"), _GENERAL),
        (_("Motor"), _MOTOR),
        (_("Conveyor"), _CONVEYING),
        (_("Motor pulley"), _pulley("driver")),
        (_("Return pulley"), _pulley("driven")),
        (_("Layout"), _LAYOUT),
        (_("Idlers"), _IDLERS[:4]),
        (_("Belt support"), _SUPPORT),
        (_("Goods"), _GOODS),
        (_("Surroundings"), (*_SURROUNDINGS, Choice("outdoors", _("Outdoors"), _YES_NO))),
        (DETAILS.label, (DETAILS,)),
    ),
}


def entries_of(kind: str) -> dict[str, Entry]:
    return {entry.name: entry for _title, entries in SECTIONS[kind] for entry in entries}


def stored_entries(kind: str) -> dict[str, Stored]:
    return {name: entry for name, entry in entries_of(kind).items() if isinstance(entry, Stored)}
