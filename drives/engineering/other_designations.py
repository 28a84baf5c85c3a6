"""Reads timing, ribbed, light-duty, double-sided, automotive, round, flat and variable speed belts."""

import re
from collections.abc import Callable
from functools import cache

from .belts import MM_PER_INCH, Belt, check_length, is_possible_length
from .catalogue import Profile, other_profiles
from .notices import DriveError, gettext_noop, refusal

MOST_RIBS = 40
WIDTHS_MM = (2, 600)
# An inch code is the length rounded or cut off to a tenth of an inch.
INCH_CODE_ERROR_MM = 2
# These widths mark the Poly Chain class, which is far stronger than a rubber belt of the same pitch.
POLY_CHAIN_WIDTHS_MM = {"8M": (11.2, 12, 21, 36, 62), "14M": (20, 37, 68, 90, 125)}
WIDEST_STD_MM = 170
# An MXL code under this is a number of teeth rather than hundredths of an inch.
SHORTEST_MXL_CODE = 240
# What a double-sided V-belt is longer than its inch code says.
_DOUBLE_SIDED_EXTRA_IN = {"AA": 2.1, "BB": 2.9, "CC": 4.2, "DD": 5.2}

_LENGTH = r"(?P<length>[0-9]{2,5}(?:[.,][0-9])?)(?:MM)?"
_WIDTH = r"(?P<width>[0-9]{1,3}(?:[.,][0-9])?)(?:MM)?"
_GAP = "[-/X ]"
_POLYFLEX_WORD = "(?P<word>POLYFLEX(?:JB)?)?"
_POLYFLEX_SIZE = "(?P<name>(?:3|5|7|11)M)-?(?P<length>[0-9]{3,4})"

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
        (rf"(?:HTD-?)?{_LENGTH}[-/ ]?{metric}(?:{after}{_WIDTH})?", "", _timing),
        (rf"(?:HTD-?)?{metric}{after}{_LENGTH}{_GAP}{_WIDTH}", "", _timing),
        (rf"(?P<width>[0-9]{{2,4}})[- ]?(?P<name>S(?:[2358]|4\.5|14)M)-?{_LENGTH}", "", _std_by_tenths),
        (r"D(?P<length>[0-9]{3,5})-(?P<name>5M|8M|14M)-(?P<width>[0-9]{1,3})", "D", _timing),
        (rf"{_POLYFLEX_WORD}{_POLYFLEX_SIZE}(?:[-/](?P<ribs>[2-5]))?", "Polyflex-", _polyflex),
        (rf"{_POLYFLEX_WORD}(?P<ribs>[2-5])/{_POLYFLEX_SIZE}(?:JB)?", "Polyflex-", _polyflex),
        (rf"{name('light_duty')}-?(?P<length>[0-9]{{2,4}})[KRW]?", "", _light_duty),
        (r"B(?P<teeth>[0-9]{2,4})-?(?P<name>MXL)-?(?P<width>[0-9]{3})", "", _mxl_by_teeth),
        (rf"(?:{_WIDTH}-?)?{t_profile}{_GAP}?{_LENGTH}", "", _timing),
        (rf"{t_profile}{_GAP}{_LENGTH}{_GAP}{_WIDTH}", "", _timing),
        (
            rf"(?P<length>[0-9]{{2,5}})-?{name('timing_inch')}(?:-?(?P<width>[0-9]{{3}}|[2-9][0-9]))?",
            "",
            _inch_timing,
        ),
        (rf"(?:(?P<ribs>[0-9]{{1,3}}){_GAP}?)?{name('ribbed')}-?{_LENGTH}", "", _ribbed),
        (rf"{name('ribbed')}-?{_LENGTH}[-/X](?P<ribs>[0-9]{{1,2}})", "", _ribbed),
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
    if profile.name.startswith("S") and width > WIDEST_STD_MM:
        raise _width_out_of_range(width, WIDEST_STD_MM)
    if profile.name in ("3M", "5M") and match.start("name") == 0 and width <= 5:
        raise _width_out_of_range(width, WIDTHS_MM[1])  # `5M280/3` is a Polyflex belt, with its ribs
    return metric_timing_belt(_by_class(profile, match, width), length, width)


def _by_class(profile: Profile, match: re.Match[str], width_mm: float) -> Profile:
    """Gates writes a Poly Chain belt with its pitch first, and a rubber GT belt with its length first."""
    if width_mm in POLY_CHAIN_WIDTHS_MM.get(profile.name, ()):
        return other_profiles()[f"{profile.name}GT"]
    is_length_first = match.start("length") < match.start("name")
    if is_length_first and match["name"] in ("8MGT", "14MGT"):
        is_rubber = width_mm not in POLY_CHAIN_WIDTHS_MM[match["name"].removesuffix("GT")]
        return other_profiles()[f"{profile.name}3"] if is_rubber else profile
    return profile


def metric_timing_belt(profile: Profile, length_mm: float, width_mm: float) -> Belt:
    if profile.name.endswith(("MGT", "GTR")):
        return _belt(profile, f"{profile.name}-{length_mm:g}-{width_mm:g}", length_mm, width_mm=width_mm)
    return _belt(profile, f"{length_mm:g}-{profile.name}-{width_mm:g}", length_mm, width_mm=width_mm)


def _std_by_tenths(profile: Profile, match: re.Match[str]) -> Belt:
    """Bando puts the width first, in tenths of a millimetre."""
    length_mm, width_mm = _number(match["length"]), _width_mm(match["width"], 0.1)
    if width_mm > min(WIDEST_STD_MM, length_mm / 4):
        raise _width_out_of_range(width_mm, min(WIDEST_STD_MM, length_mm / 4))
    return metric_timing_belt(profile, length_mm, width_mm)


def _polyflex(profile: Profile, match: re.Match[str]) -> Belt:
    length_mm, ribs = int(match["length"]), int(match["ribs"]) if match["ribs"] else None
    if not (ribs or match["word"]) and match["name"] in other_profiles():
        # As likely an HTD belt whose width was left out.
        raise _width_missing()
    designation = f"Polyflex {match['name']}{length_mm}" + (f"/{ribs}" if ribs else "")
    return _belt(profile, designation, length_mm, system="outside", ribs=ribs)


def _light_duty(profile: Profile, match: re.Match[str]) -> Belt:
    """The code is the outside length in tenths of an inch. With two digits, it is in whole inches."""
    code = int(match["length"])
    tenths = code * 10 if code < 100 else code
    return _belt(profile, f"{profile.name}{tenths}", round(tenths * MM_PER_INCH / 10, 2), system="outside")


def _mxl(profile: Profile, code: int, width_mm: float, width_code: str) -> Belt:
    """Optibelt and Gates count hundredths of an inch, of which a tooth has eight. Bando counts teeth."""
    if code % 8 or code < SHORTEST_MXL_CODE:
        template = gettext_noop(
            "Makers count an MXL belt's length in different ways. If it has {teeth} teeth, enter {candidate}."
        )
        raise refusal("belt", "belt_ambiguous", template, teeth=code, candidate=f"B{code}MXL{width_code}")
    return _belt(profile, f"{code}MXL{width_code}", round(code * MM_PER_INCH / 100, 3), width_mm=width_mm)


def _mxl_by_teeth(profile: Profile, match: re.Match[str]) -> Belt:
    teeth, width_mm = int(match["teeth"]), _width_mm(match["width"], MM_PER_INCH / 100)
    if teeth * 8 >= SHORTEST_MXL_CODE:
        return _mxl(profile, teeth * 8, width_mm, match["width"])
    length_mm = round(teeth * 8 * MM_PER_INCH / 100, 3)
    return _belt(profile, f"B{teeth}MXL{match['width']}", length_mm, width_mm=width_mm)


def _inch_timing(profile: Profile, match: re.Match[str]) -> Belt:
    width_mm = _width_mm(match["width"], MM_PER_INCH / 100)
    if profile.name == "MXL":
        return _mxl(profile, int(match["length"]), width_mm, match["width"].zfill(3))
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
    is_in_inches = length >= 30 and not is_possible_length(profile, length) and not match[0].endswith("MM")
    if is_in_inches and profile.name in _DOUBLE_SIDED_EXTRA_IN:
        length_mm = round((length + _DOUBLE_SIDED_EXTRA_IN[profile.name]) * MM_PER_INCH, 1)
        return _belt(profile, f"{profile.name} {length:g}", length_mm, system="outside")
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
        raise _width_missing()
    width_mm = round(_number(digits) * mm_per_unit, 2)
    if not WIDTHS_MM[0] <= width_mm <= WIDTHS_MM[1]:
        raise _width_out_of_range(width_mm, WIDTHS_MM[1])
    return width_mm


def _width_missing() -> DriveError:
    template = gettext_noop("Enter a timing belt with its width, as in 1200-8M-30, 450L100 or 25 AT10/1500.")
    return refusal("belt", "width_missing", template)


def _width_out_of_range(width_mm: float, widest_mm: float) -> DriveError:
    return refusal(
        "belt",
        "width_out_of_range",
        gettext_noop("This reads as a width of {width_mm}. Belts are {minimum_mm} to {maximum_mm} wide."),
        width_mm=width_mm,
        minimum_mm=WIDTHS_MM[0],
        maximum_mm=widest_mm,
    )


def _number(digits: str) -> float:
    return float(digits.replace(",", "."))
