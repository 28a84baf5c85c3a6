"""What the manual says on choosing, ordering and keeping a belt, as labelled facts."""

from collections.abc import Iterator, Mapping

from .belts import Belt
from .catalogue import Family, shared_table
from .notices import Fact, fact, gettext_noop

_MACHINE_TOOLS = gettext_noop("Fans, pumps, mills, mixers and machine tools")
_CONVEYING = gettext_noop("Conveying timber, tiles, glass, sheet metal, parcels and crops")
_USES = {
    "sk": gettext_noop("Compressors, pumps, axial fans, extruders, mixers, looms and printing presses"),
    "blue-power": gettext_noop("Large and very heavily loaded drives"),
    "marathon": gettext_noop("Vehicles' generators, water pumps and fans"),
    "vb": gettext_noop("Crushers, presses, saws, pumps, and farm and building machines"),
    "dk": gettext_noop("Drives whose pulleys turn in both directions, as in looms and harvesters"),
    "vario-power": gettext_noop("Variable speed pulleys, as in winders, lathes and threshers"),
    "rb": gettext_noop("Spindles, milling machines, washing machines and auxiliary drives"),
    "omega": gettext_noop("Textile, paper, packaging and woodworking machines, linear units and conveyors"),
    "zr": gettext_noop("Office machines, appliances, robots and feed drives"),
    "alpha": gettext_noop("Feed drives, plotters, printers and other light machines"),
    "rr": gettext_noop("Conveying food or ceramics, also among oil and chemicals"),
    "kk": gettext_noop("Conveying food or ceramics, also among oil and chemicals"),
    "optimat-oe": gettext_noop("Drives on which an endless belt is hard to fit"),
    "optimax-hf": gettext_noop("Turbines, generators, saw frames, hammer mills and line shafts"),
    **dict.fromkeys(("red-power-3", "super-x-power", "super-e-power", "super-tx"), _MACHINE_TOOLS),
    **dict.fromkeys(("pkr", "optimat-pkr"), _CONVEYING),
}
_RANGES = {
    "inside": gettext_noop("{from_mm} to {to_mm}, inside"),
    "datum": gettext_noop("{from_mm} to {to_mm}, datum"),
    "outside": gettext_noop("{from_mm} to {to_mm}, outside"),
}
_GROOVES = {
    "datum": gettext_noop("{width_mm} wide at the datum line, at least {depth_mm} deep, {angle_deg}"),
    "top": gettext_noop("{width_mm} wide at the top, at least {depth_mm} deep, {angle_deg}"),
}
# Round belts, by the largest diameter in mm that comes on a roll of that many metres.
_ROUND_ROLLS_M = ((5, 200), (10, 100), (15, 50))


def groove_facts(belt: Belt, family: Family) -> Iterator[Fact]:
    for row in _rows_for(belt, "grooves"):
        sizes = {name: float(row[name]) for name in ("width_mm", "depth_mm", "angle_deg")}
        yield fact(gettext_noop("Groove of the measuring pulley"), _GROOVES[row["width_at"]], **sizes)
        if row["pitch_mm"]:
            yield fact(gettext_noop("Groove pitch"), "{size_mm}", size_mm=float(row["pitch_mm"]))


def supply_facts(belt: Belt, family: Family) -> Iterator[Fact]:
    if family.slug == "pkr":
        yield from _pkr_production(belt)
    if family.slug in ("rr", "kk"):
        yield fact(gettext_noop("Length of a roll"), "{metres} m", metres=_roll_m(belt))
    if family.slug in _USES:
        yield fact(gettext_noop("Typical use"), _USES[family.slug])
    if belt.kind in ("wedge", "arpm", "classic", "double", "automotive") and family.slug != "kk":
        template = gettext_noop(
            "With brake cleaner, or one part of glycerine in ten of methylated spirit. "
            "Never with petrol, benzene, turpentine, a wire brush or anything sharp."
        )
        yield fact(gettext_noop("Cleaning"), template)


def _roll_m(belt: Belt) -> int:
    if belt.kind == "round":
        diameter_mm = int(belt.profile.removeprefix("RR"))
        return next(metres for largest_mm, metres in _ROUND_ROLLS_M if diameter_mm <= largest_mm)
    return 25 if belt.profile == "C" else 50


def _pkr_production(belt: Belt) -> Iterator[Fact]:
    rows = _rows_for(belt, "pkr_lengths")
    if not rows:
        return
    system = rows[0]["length_system"]
    ends = {"from_mm": float(rows[0]["from_mm"]), "to_mm": float(rows[-1]["to_mm"])}
    yield fact(gettext_noop("Standard lengths"), _RANGES[system], **ends)
    if longest_mm := rows[0]["longest_mm"]:
        yield fact(gettext_noop("Longest that is made"), "{size_mm}", size_mm=float(longest_mm))
    length_mm = getattr(belt, f"{system}_length_mm") or 0
    row = next((row for row in rows if length_mm <= float(row["to_mm"])), rows[-1])
    if row["order_listed"]:
        template = gettext_noop("{listed} belts of a listed length, {other} of any other")
        yield fact(
            gettext_noop("Smallest order"), template, listed=row["order_listed"], other=row["order_other"]
        )


def _rows_for(belt: Belt, table: str) -> list[Mapping[str, str]]:
    kraftband = "yes" if belt.is_kraftband else "no"
    return [
        row
        for row in shared_table(table)
        if belt.profile in row["profiles"].split() and row["kraftband"] == kraftband
    ]
