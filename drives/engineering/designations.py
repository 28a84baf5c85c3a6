"""Reads what is printed on a belt. Text with more than one meaning is refused, never guessed at."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from .belts import MM_PER_INCH, Belt, is_possible_length, v_belt
from .catalogue import Profile, profiles
from .notices import DriveError, gettext_noop, refusal
from .other_designations import read_other_belts

MAXIMUM_CHARACTERS = 60
MAXIMUM_RIBS = 20
# The two halves of `B75/17x1900` are rounded differently, and may differ by this share.
DOUBLE_DESIGNATION_TOLERANCE = 0.015

_SYSTEMS = {"LI": "inside", "LD": "datum", "LW": "datum", "LP": "datum"} | dict.fromkeys(
    ("LA", "LO", "LE"), "outside"
)
_LOOKALIKES = str.maketrans({"×": "X", "*": "X", "″": '"', "”": '"'} | dict.fromkeys("‐‑‒–—−_", "-"))
_SPACE_NOT_BETWEEN_DIGITS = re.compile(r"(?<![0-9]) | (?![0-9])")
_THOUSANDS = r"[1-9][0-9]?[ .,][0-9]{3}"


def parse_belt(text: str) -> Belt:
    """Raises `DriveError` on the field `belt`."""
    if len(text) > MAXIMUM_CHARACTERS:
        raise refusal(
            "belt",
            "belt_text_too_long",
            gettext_noop("A belt designation has at most {maximum} characters."),
            maximum=MAXIMUM_CHARACTERS,
        )
    return _parse(text)


@lru_cache(maxsize=4096)
def _parse(text: str) -> Belt:
    compact = _SPACE_NOT_BETWEEN_DIGITS.sub("", " ".join(text.upper().translate(_LOOKALIKES).split()))
    if not compact:
        raise refusal("belt", "required", gettext_noop("Enter the belt as printed on it, such as SPB 4000."))
    if others := read_other_belts(compact):
        if len(others) > 1:
            template = gettext_noop("This could be more than one belt. Enter one of: {candidates}.")
            candidates = ", ".join(belt.designation for belt in others)
            raise refusal("belt", "belt_ambiguous", template, candidates=candidates)
        return others[0]
    if match := _v_belt_pattern().fullmatch(compact):
        return _read_v_belt(match)
    raise refusal(
        "belt",
        "belt_unknown",
        gettext_noop(
            "This is not a known belt. Enter profile and length as printed on the belt, "
            "such as SPB 4000, B75, 17x1900 Li, 5VX1000, 3/5V1400, 1200-8M-30, 450L100 or 6 PJ 1600. "
            "For a profile of your own, choose that as the belt family."
        ),
    )


@cache
def _v_belt_pattern() -> re.Pattern[str]:
    names = sorted({*profiles(kraftband=False), *profiles(kraftband=True)}, key=len, reverse=True)

    def size(n: int) -> str:
        # A name that ends in a digit needs a separator before the length.
        return (
            rf"(?P<name{n}>{'|'.join(names)})(?:(?<=[0-9])[-X ]|(?<![0-9])-?)"
            rf"(?P<number{n}>{_THOUSANDS}|[0-9]{{1,6}}(?:[.,][0-9]{{1,2}})?)"
            rf'(?P<unit{n}>MM|IN|")?-?(?P<suffix{n}>{"|".join(_SYSTEMS)})?'
        )

    # The count is tried last, so that `25X2000` is a profile and its length.
    count = r"(?:(?P<count>[0-9]{1,3})(?P<joint>[-/RX ]|(?=[A-Z])))??"
    return re.compile(rf"{count}{size(1)}(?:[/=]{size(2)})?")


def _read_v_belt(match: re.Match[str]) -> Belt:
    if match["count"] is None:
        return _read_sizes(match, None)
    count = int(match["count"])
    if match["joint"] in ("-", "/", "R"):
        return _read_sizes(match, count)
    # `3 x SPB 4000` is how many plants write three single belts.
    belt = _read_sizes(match, None if match["name1"] in profiles(kraftband=False) else count)
    if belt.ribs:
        return belt
    if not 2 <= count <= MAXIMUM_RIBS or belt.profile not in profiles(kraftband=True):
        raise refusal(
            "belt",
            "count_in_belt",
            gettext_noop("Enter {single} alone, and the number of belts in its own field."),
            single=belt.designation,
        )
    raise refusal(
        "belt",
        "belt_ambiguous",
        gettext_noop(
            "For {count} single belts, enter {single} and the number of belts in its own field. "
            "For a kraftband of {count} ribs, enter {kraftband}."
        ),
        count=count,
        single=belt.designation,
        kraftband=f"{count}-{belt.designation}",
    )


def _read_sizes(match: re.Match[str], ribs: int | None) -> Belt:
    """One size, or the same size written twice, as in `8V 3750/25J 9525 La`."""
    first = _candidates(match, 1, ribs)
    if match["name2"] is None:
        if len(first) > 1:
            raise _ambiguous(first)
        return first[0]
    second = _candidates(match, 2, ribs)
    one, other = min(((a, b) for a in first for b in second), key=lambda pair: _mismatch(*pair))
    if _mismatch(one, other) > DOUBLE_DESIGNATION_TOLERANCE:
        raise _ambiguous(first + second)
    return one


def _mismatch(one: Belt, other: Belt) -> float:
    if one.profile != other.profile or not one.length_mm or not other.length_mm:
        return 1.0
    return abs(one.length_mm / other.length_mm - 1)


def _candidates(match: re.Match[str], n: int, ribs: int | None) -> list[Belt]:
    name, digits, unit, suffix = (match[f"{part}{n}"] for part in ("name", "number", "unit", "suffix"))
    profile = _profile(name, ribs)
    grouped = re.fullmatch(_THOUSANDS, digits)
    number = float(re.sub("[ .,]", "", digits) if grouped else digits.replace(",", "."))
    readings = _readings(profile, name, number, unit, _SYSTEMS.get(suffix))
    possible = [reading for reading in readings if is_possible_length(profile, reading[0])]
    return [v_belt(profile, ribs, *reading) for reading in possible or readings[:1]]


def _readings(
    profile: Profile, name: str, number: float, unit: str | None, system: str | None
) -> list[tuple[float, str]]:
    """Each length in mm, with its system, that the number may stand for."""
    usual = "inside" if profile.kind == "classic" else profile.length_system
    if unit in ("IN", '"'):
        return [(number * MM_PER_INCH, system or usual)]
    in_mm = (number, system or usual)
    if profile.kind == "wedge" or name.isdigit():
        return [in_mm]
    if profile.kind == "arpm":
        in_tenths = (number * MM_PER_INCH / 10, "outside")
        if system or unit:
            return [in_mm]
        if "/" in name:
            return [in_tenths, in_mm]
        return [in_tenths if name == profile.name else in_mm]
    in_inches = (number * MM_PER_INCH, "inside")
    if system:
        is_inches = system == "inside" and not unit and not is_possible_length(profile, number)
        return [in_inches if is_inches else in_mm]
    # Makers disagree on which length a bare number of millimetres is.
    either = [in_mm, (number, profile.length_system)]
    return either if unit else [in_inches, *either]


def _profile(name: str, ribs: int | None) -> Profile:
    if ribs is not None and not 2 <= ribs <= MAXIMUM_RIBS:
        raise refusal(
            "belt",
            "ribs_out_of_range",
            gettext_noop(
                "A kraftband has 2 to {maximum} ribs. Enter a single belt with no number before it."
            ),
            maximum=MAXIMUM_RIBS,
        )
    if profile := profiles(kraftband=ribs is not None).get(name):
        return profile
    if ribs is None:
        template = gettext_noop("{profile} is a kraftband. Put its number of ribs first, as in 3/5V1400.")
        raise refusal("belt", "ribs_missing", template, profile=name)
    template = gettext_noop("{profile} is not a known kraftband profile. Enter it with no number before it.")
    raise refusal("belt", "not_a_kraftband", template, profile=name)


def _ambiguous(belts: Iterable[Belt]) -> DriveError:
    return refusal(
        "belt",
        "belt_ambiguous",
        gettext_noop(
            "This could be more than one belt. Enter one of: {candidates}. "
            "Li is the inside, Ld the datum and La the outside length."
        ),
        candidates=", ".join(belt.designation for belt in belts),
    )
