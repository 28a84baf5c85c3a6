"""A belt of a given profile and length, with its other lengths and its one canonical designation."""

from dataclasses import dataclass

from .catalogue import OWN, V_BELT_KINDS, Profile, other_profiles, own_profile, profiles
from .conversions import MM_PER_INCH as MM_PER_INCH
from .notices import gettext_noop, refusal

LONGEST_BELT_MM = 21_000  # the longest production length in the manual
LONGEST_DESIGNATION = 24
SUFFIXES = {"inside": "Li", "datum": "Ld", "outside": "La"}


@dataclass(frozen=True, kw_only=True)
class Belt:
    profile: str
    kind: str  # the profile's
    designation: str
    datum_length_mm: float | None  # the pitch length of a timing or ribbed belt
    outside_length_mm: float | None
    inside_length_mm: float | None
    length_system: str  # datum or outside: pulley diameters are measured on the same line
    length_mm: float | None  # the length in that system; not known for a plant's own profile
    ribs: int | None = None
    width_mm: float | None = None

    @property
    def is_kraftband(self) -> bool:
        return self.ribs is not None and self.kind in V_BELT_KINDS


def profile_of(belt: Belt) -> Profile:
    if belt.kind in V_BELT_KINDS:
        return profiles(kraftband=belt.is_kraftband)[belt.profile]
    return own_profile() if belt.kind == OWN else other_profiles()[belt.profile]


def own_belt(text: str) -> Belt:
    """A belt known only by the plant's name for it. Labels store the name, hence its limits."""
    name = " ".join(text.split())
    if not (0 < len(name) <= LONGEST_DESIGNATION and name.isascii() and name.isprintable()):
        template = gettext_noop(
            "Name your own profile in 1 to {maximum} characters: "
            "digits, punctuation and letters without accents."
        )
        raise refusal("belt", "own_name_invalid", template, maximum=LONGEST_DESIGNATION)
    return named_belt(name)


def named_belt(name: str) -> Belt:
    """A belt of which nothing is known but what it is called."""
    return Belt(
        profile=name,
        kind=OWN,
        designation=name,
        datum_length_mm=None,
        outside_length_mm=None,
        inside_length_mm=None,
        length_system="datum",
        length_mm=None,
    )


def shortest_belt_mm(profile: Profile) -> float:
    """Well under any belt that is made: two of the smallest pulleys, touching, take 5.14 diameters."""
    if profile.pitch_mm:
        return 15 * profile.pitch_mm
    return 4 * (profile.minimum_pulley_mm or 25)


def is_possible_length(profile: Profile, length_mm: float) -> bool:
    return shortest_belt_mm(profile) <= length_mm <= LONGEST_BELT_MM


def check_length(profile: Profile, length_mm: float) -> None:
    if not is_possible_length(profile, length_mm):
        raise refusal(
            "belt",
            "belt_length_out_of_range",
            gettext_noop(
                "This reads as a length of {length_mm}. Profile {profile} takes {minimum_mm} to {maximum_mm}."
            ),
            length_mm=length_mm,
            profile=profile.name,
            minimum_mm=shortest_belt_mm(profile),
            maximum_mm=LONGEST_BELT_MM,
        )


def v_belt(profile: Profile, ribs: int | None, length_mm: float, system: str) -> Belt:
    """The V-belt or kraftband that is `length_mm` long on its inside, datum or outside line."""
    length_mm = round(length_mm, 2)
    nominal_mm = profile.convert_length(length_mm, system, profile.length_system)
    if nominal_mm is None:
        raise refusal(
            "belt",
            "length_not_convertible",
            gettext_noop("This length cannot be converted for {profile}. Give the belt's {suffix} length."),
            profile=profile.name,
            suffix=SUFFIXES[profile.length_system],
        )
    # Classic belts are sold by any of their lengths, so they keep the one that was written.
    if profile.kind != "classic":
        length_mm, system = nominal_mm, profile.length_system
    check_length(profile, length_mm)
    return Belt(
        profile=profile.name,
        kind=profile.kind,
        designation=(f"{ribs}-" if ribs else "") + _designation(profile, length_mm, system),
        datum_length_mm=profile.convert_length(length_mm, system, "datum"),
        outside_length_mm=profile.convert_length(length_mm, system, "outside"),
        inside_length_mm=profile.convert_length(length_mm, system, "inside"),
        length_system=profile.length_system,
        length_mm=nominal_mm,
        ribs=ribs,
    )


def _designation(profile: Profile, length_mm: float, system: str) -> str:
    name, inches = profile.name, round(length_mm / MM_PER_INCH, 2)
    in_mm = f"{length_mm:.7g} {SUFFIXES[system]}"
    if profile.kind == "wedge":
        return f"{name} {length_mm:.7g}"
    if name.isdigit():
        return f"{name}x{in_mm}"
    if profile.kind == "arpm":
        tenths = round(inches * 10)
        if round(tenths * MM_PER_INCH / 10, 2) == length_mm:
            return f"{name} {tenths}"
    elif system == "inside" and (inches * 4).is_integer() and round(inches * MM_PER_INCH, 2) == length_mm:
        # Without its unit, a large number of inches could be read as millimetres.
        return f"{name} {inches:g}" + (" in" if is_possible_length(profile, inches) else "")
    return f"{name} {in_mm}"
