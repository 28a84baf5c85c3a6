"""The properties of a belt's family and of its top surfaces, as labelled facts."""

from collections.abc import Iterator

from .belts import Belt
from .catalogue import Design, Family
from .notices import Fact, fact, gettext_noop

_WORDS = {
    "yes": gettext_noop("Yes"),
    "no": gettext_noop("No"),
    "none": gettext_noop("None"),
    "tested": gettext_noop("Only versions tested for it"),
    "limited": gettext_noop("Limited"),
    "sensitive": gettext_noop("Sensitive"),
    "very_low": gettext_noop("Very low"),
    "low": gettext_noop("Low"),
    "medium": gettext_noop("Medium"),
    "medium_to_good": gettext_noop("Medium to good"),
    "good": gettext_noop("Good"),
    "high": gettext_noop("High"),
    "excellent": gettext_noop("Excellent"),
    "by_speed": gettext_noop("Depends on the speed"),
    "free": gettext_noop("Maintenance-free"),
    "frequent": gettext_noop("Frequent retensioning"),
}
_GRADE_LABELS = {
    "conductive": gettext_noop("Electrically conductive"),
    "maintenance": gettext_noop("Maintenance"),
    "running": gettext_noop("Smooth running"),
    "stretch": gettext_noop("Permanent stretch"),
    "shock": gettext_noop("Under shock loads"),
    "vibration": gettext_noop("Vibration"),
    "mining": gettext_noop("Approved for mining"),
}
_STANDARD_LABELS = (
    gettext_noop("Temperature"),
    gettext_noop("Oil resistance"),
    gettext_noop("Suits outside idlers"),
)
_SPECIAL_LABELS = (
    gettext_noop("Temperature, special design"),
    gettext_noop("Oil resistance, special design"),
    gettext_noop("Suits outside idlers, special design"),
)
_NO_OIL = gettext_noop("{minimum_c} to {maximum_c}, {hardness} Shore A, not for oil, does not mark goods")
_SOME_OIL = gettext_noop(
    "{minimum_c} to {maximum_c}, {hardness} Shore A, limited oil resistance, does not mark goods"
)
_MARKS = gettext_noop(
    "{minimum_c} to {maximum_c}, {hardness} Shore A, limited oil resistance, may mark goods"
)
_PATTERN_PITCHES_MM = {1: 10, 5: 13}
_LIGHT, _BLACK = gettext_noop("Light SBR-NR surface"), gettext_noop("Black CR surface")
# Tables 97 to 105: label, description, temperatures and hardness.
_ENDLESS_COMPOUNDS = ((_LIGHT, _NO_OIL, -40, 70, "55–65"), (_BLACK, _MARKS, -25, 100, "65"))
_KRAFTBAND_COMPOUNDS = ((_LIGHT, _NO_OIL, -40, 70, "55"), (_BLACK, _MARKS, -25, 100, "65"))
_OPEN_ENDED_COMPOUNDS = (
    (_LIGHT, _NO_OIL, -40, 70, "45"),
    (gettext_noop("Red-brown NR surface"), _NO_OIL, -40, 70, "48"),
    (gettext_noop("Red-brown CR surface"), _SOME_OIL, -25, 100, "50"),
    (_BLACK, _MARKS, -25, 100, "68"),
)


def family_facts(belt: Belt, family: Family) -> Iterator[Fact]:
    standard = _design_facts(family.standard_design, _STANDARD_LABELS)
    yield from standard
    for usual, special in zip(standard, _design_facts(family.special_design, _SPECIAL_LABELS), strict=True):
        if special.value != usual.value:
            yield special
    if family.maximum_speed_m_s:
        yield fact(gettext_noop("Highest belt speed"), "{speed_m_s}", speed_m_s=family.maximum_speed_m_s)
    if family.maximum_ratio:
        yield fact(gettext_noop("Highest ratio"), "1 : {ratio}", ratio=family.maximum_ratio)
    if family.efficiency_pct:
        yield fact(
            gettext_noop("Efficiency"), gettext_noop("Up to {share_pct}"), share_pct=family.efficiency_pct
        )
    for name, grade in family.grades.items():
        # Of the ribbed belts, only PJ is conductive as standard.
        word = "yes" if (name, belt.profile) == ("conductive", "PJ") else grade
        yield fact(_GRADE_LABELS[name], _WORDS[word])


def top_surface_facts(belt: Belt, family: Family) -> Iterator[Fact]:
    if family.slug not in ("pkr", "optimat-pkr"):
        return
    for pattern, (standard_mm, highest_mm) in _patterns(belt, family).items():
        label = gettext_noop("Top surface")
        if standard_mm == highest_mm:
            yield fact(
                label, gettext_noop("PKR {pattern}: {height_mm} high"), pattern=pattern, height_mm=standard_mm
            )
        else:
            template = gettext_noop("PKR {pattern}: {height_mm} high, at most {maximum_mm}")
            yield fact(label, template, pattern=pattern, height_mm=standard_mm, maximum_mm=highest_mm)
        if pattern in _PATTERN_PITCHES_MM:
            template = gettext_noop("PKR {pattern}: {size_mm}")
            yield fact(
                gettext_noop("Pitch of the pattern"),
                template,
                pattern=pattern,
                size_mm=_PATTERN_PITCHES_MM[pattern],
            )
        elif pattern == 3:
            yield fact(
                gettext_noop("Groove of the pattern"),
                gettext_noop("PKR {pattern}: {size_mm}"),
                pattern=3,
                size_mm=3.7,
            )
    endless = _KRAFTBAND_COMPOUNDS if belt.ribs else _ENDLESS_COMPOUNDS
    for label, template, low, high, hardness in endless if family.slug == "pkr" else _OPEN_ENDED_COMPOUNDS:
        yield fact(label, template, minimum_c=low, maximum_c=high, hardness=hardness)


def _patterns(belt: Belt, family: Family) -> dict[int, tuple[float, float]]:
    """The standard and the greatest height of each pattern made in this profile."""
    patterns: dict[int, tuple[float, float]]
    if family.slug == "optimat-pkr":
        height_mm = 5 if belt.profile in ("25", "D") else 3
        patterns = {0: (2, 3), 1: (height_mm, height_mm), 2: (3, 3)}
        return dict(list(patterns.items())[: {"Z": 1, "D": 2}.get(belt.profile, 3)])
    patterns = dict.fromkeys((0, 1, 2), (3, 5))
    if belt.ribs and belt.profile in ("A", "HA"):
        patterns[3] = (5, 5)
    if not belt.ribs and belt.profile == "D":
        patterns[5] = (5, 5)
    return patterns


def _design_facts(design: Design, labels: tuple[str, str, str]) -> list[Fact]:
    if design.minimum_c is None or design.maximum_c is None:
        return []
    template = gettext_noop("{minimum_c} to {maximum_c}")
    return [
        fact(labels[0], template, minimum_c=design.minimum_c, maximum_c=design.maximum_c),
        fact(labels[1], _WORDS[design.oil]),
        fact(labels[2], _WORDS[design.outside_idler]),
    ]
