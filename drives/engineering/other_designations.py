"""Reads timing, ribbed, double-sided, automotive, round, flat and variable speed belts."""

import re
from collections.abc import Callable
from functools import cache

from .belts import MM_PER_INCH, Belt, check_length
from .catalogue import Profile, other_profiles
from .notices import DriveError, gettext_noop, refusal

MOST_RIBS = 40
WIDTHS_MM = (2, 600)
# An inch code is the length rounded or cut off to a tenth of an inch.
INCH_CODE_ERROR_MM = 2

_LENGTH = r"(?P<length>[0-9]{2,5}(?:[.,][0-9])?)(?:MM)?"
_WIDTH = r"(?P<width>[0-9]{1,3}(?:[.,][0-9])?)(?:MM)?"
_GAP = "[-/X ]"

Reader = Callable[[Profile, re.Match[str]], Belt]


def read_other_belts(compact: str) -> list[Belt]:
    """Each belt that the text may be. `compact` is upper case, with spaces only between digits."""
    belts, errors = [], []
    for pattern, prefix, read in _forms():
        if match := pattern.fullmatch(compact):
            try:
                belts.append(read(other_profiles()[prefix + match["name"]], match))
            except DriveError as error:
                errors.append(error)
    if errors and not belts:
        raise errors[0]
    # `1065M6` is a ribbed belt, because 106 mm is no whole number of 5M teeth.
    return [belt for belt in belts if has_whole_teeth(belt)] or belts


def has_whole_teeth(belt: Belt) -> bool:
    """True also for a belt without teeth."""
    profile = other_profiles().get(belt.profile)
    if profile is None or profile.pitch_mm is None or belt.length_mm is None:
        return True
    teeth = belt.length_mm / profile.pitch_mm
    return abs(teeth - round(teeth)) < 0.01


@cache
def _forms() -> list[tuple[re.Pattern[str], str, Reader]]:
    def name(*kinds: str) -> str:
        names = [key for key, row in other_profiles().items() if row.kind in kinds and key == key.upper()]
        return f"(?P<name>{'|'.join(map(re.escape, sorted(names, key=len, reverse=True)))})"

    metric, t_profile = name("timing_metric"), name("timing_t")
    # A name that ends in a digit needs a separator before the length.
    after = rf"(?:{_GAP}|(?<![0-9]))"
    forms: list[tuple[str, str, Reader]] = [
        (rf"(?:HTD-?)?{_LENGTH}[-/ ]?{metric}(?:{_GAP}?{_WIDTH})?", "", _timing),
        (rf"(?:HTD-?)?{metric}-?{_LENGTH}{_GAP}{_WIDTH}", "", _timing),
        (rf"(?:{_WIDTH}-?)?{t_profile}{_GAP}?{_LENGTH}", "", _timing),
        (rf"{t_profile}{_GAP}{_LENGTH}{_GAP}{_WIDTH}", "", _timing),
        (
            rf"(?P<length>[0-9]{{2,4}})-?{name('timing_inch')}(?:-?(?P<width>[0-9]{{3}}|[2-9][0-9]))?",
            "",
            _inch_timing,
        ),
        (rf"(?:(?P<ribs>[0-9]{{1,3}}){_GAP}?)?{name('ribbed')}-?{_LENGTH}", "", _ribbed),
        (r"(?P<length>[0-9]{2,4})-?(?P<name>[HJKLM])-?(?P<ribs>[1-9][0-9]?)", "P", _inch_ribbed),
        (rf"{name('double', 'round')}{after}{_LENGTH}", "", _plain),
        (rf"{name('automotive')}{_GAP}?{_LENGTH}(?:L[AOE])?", "", _plain),
        (rf"{name('flat', 'variable_speed')}-?{_WIDTH}{_GAP}{_LENGTH}", "", _by_width),
    ]
    return [(re.compile(pattern), prefix, read) for pattern, prefix, read in forms]


def _timing(profile: Profile, match: re.Match[str]) -> Belt:
    length, width = _number(match["length"]), _width_mm(match["width"])
    if profile.kind == "timing_t":
        return _belt(profile, f"{width:g} {profile.name}/{length:g}", length, width_mm=width)
    return _belt(profile, f"{length:g}-{profile.name}-{width:g}", length, width_mm=width)


def _inch_timing(profile: Profile, match: re.Match[str]) -> Belt:
    width_mm = _width_mm(match["width"], MM_PER_INCH / 100)
    length_mm = int(match["length"]) * MM_PER_INCH / 10
    if profile.pitch_mm:
        whole_mm = round(length_mm / profile.pitch_mm) * profile.pitch_mm
        length_mm = whole_mm if abs(whole_mm - length_mm) <= INCH_CODE_ERROR_MM else length_mm
    designation = f"{int(match['length'])}{profile.name}{int(match['width']):03}"
    return _belt(profile, designation, round(length_mm, 3), width_mm=width_mm)


def _ribbed(profile: Profile, match: re.Match[str]) -> Belt:
    return _ribbed_belt(profile, match["ribs"], _number(match["length"]))


def _inch_ribbed(profile: Profile, match: re.Match[str]) -> Belt:
    return _ribbed_belt(profile, match["ribs"], round(int(match["length"]) * MM_PER_INCH / 10, 1))


def _ribbed_belt(profile: Profile, ribs: str | None, length_mm: float) -> Belt:
    if ribs is None or not 2 <= int(ribs) <= MOST_RIBS:
        template = gettext_noop("Enter a ribbed belt with its 2 to {maximum} ribs, as in 6 PJ 1600 or 630J6.")
        raise refusal("belt", "ribs_out_of_range" if ribs else "ribs_missing", template, maximum=MOST_RIBS)
    return _belt(profile, f"{int(ribs)} {profile.name} {length_mm:g}", length_mm, ribs=int(ribs))


def _plain(profile: Profile, match: re.Match[str]) -> Belt:
    length = _number(match["length"])
    joint = "x" if profile.name[-1].isdigit() and profile.kind != "double" else " "
    system = "datum" if profile.kind == "round" else "outside"
    return _belt(profile, f"{profile.name}{joint}{length:g}", length, system=system)


def _by_width(profile: Profile, match: re.Match[str]) -> Belt:
    length, width = _number(match["length"]), _width_mm(match["width"])
    return _belt(profile, f"{profile.name} {width:g}x{length:g}", length, width_mm=width)


def _belt(
    profile: Profile,
    designation: str,
    length_mm: float,
    *,
    system: str = "datum",
    ribs: int | None = None,
    width_mm: float | None = None,
) -> Belt:
    check_length(profile, length_mm)
    return Belt(
        profile=profile.name,
        kind=profile.kind,
        designation=designation,
        datum_length_mm=profile.convert_length(length_mm, system, "datum"),
        outside_length_mm=profile.convert_length(length_mm, system, "outside"),
        inside_length_mm=profile.convert_length(length_mm, system, "inside"),
        length_system=profile.length_system,
        length_mm=profile.convert_length(length_mm, system, profile.length_system),
        ribs=ribs,
        width_mm=width_mm,
    )


def _width_mm(digits: str | None, mm_per_unit: float = 1) -> float:
    if digits is None:
        template = gettext_noop(
            "Enter a timing belt with its width, as in 1200-8M-30, 450L100 or 25 AT10/1500."
        )
        raise refusal("belt", "width_missing", template)
    width_mm = round(_number(digits) * mm_per_unit, 2)
    if not WIDTHS_MM[0] <= width_mm <= WIDTHS_MM[1]:
        raise refusal(
            "belt",
            "width_out_of_range",
            gettext_noop("This reads as a width of {width_mm}. Belts are {minimum_mm} to {maximum_mm} wide."),
            width_mm=width_mm,
            minimum_mm=WIDTHS_MM[0],
            maximum_mm=WIDTHS_MM[1],
        )
    return width_mm


def _number(digits: str) -> float:
    return float(digits.replace(",", "."))
