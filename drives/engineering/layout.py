"""Lays a belt on a drive's pulleys, and refuses what cannot be built."""

from .belts import Belt
from .geometry import OpenDrive, belt_length_mm, centre_distance_mm
from .inputs import DriveInputs
from .notices import Notice, gettext_noop, refusal

# As a share of the belt's length: more than its tolerance (about 1 %), less than the step to the next size.
LENGTH_MISMATCH = 0.015
SPAN_MISMATCH = 0.05


def lay_out(inputs: DriveInputs, belt: Belt, warnings: list[Notice]) -> OpenDrive | None:
    """None unless both pulleys are known."""
    if inputs.driver_diameter_mm is None or inputs.driven_diameter_mm is None:
        return None
    small_mm, large_mm = sorted((inputs.driver_diameter_mm, inputs.driven_diameter_mm))
    touching_mm = (small_mm + large_mm) / 2
    given_mm = inputs.centre_distance_mm
    if given_mm is not None and given_mm <= touching_mm:
        raise refusal(
            "centre_distance_mm",
            "pulleys_overlap",
            gettext_noop("The pulleys would overlap. Their centres must be more than {minimum_mm} apart."),
            minimum_mm=touching_mm,
        )
    shortest_mm = belt_length_mm(small_mm=small_mm, large_mm=large_mm, centre_distance_mm=touching_mm)
    if belt.length_mm <= shortest_mm:
        raise refusal(
            "belt",
            "belt_too_short",
            gettext_noop(
                "The belt is too short for these pulleys: it is {length_mm} long, "
                "and they would overlap with less than {minimum_mm}."
            ),
            length_mm=belt.length_mm,
            minimum_mm=shortest_mm,
        )
    derived_mm = centre_distance_mm(small_mm=small_mm, large_mm=large_mm, length_mm=belt.length_mm)
    if given_mm is not None:
        needed_mm = belt_length_mm(small_mm=small_mm, large_mm=large_mm, centre_distance_mm=given_mm)
        if abs(needed_mm - belt.length_mm) > LENGTH_MISMATCH * belt.length_mm:
            template = gettext_noop(
                "This belt gives a centre distance of {expected_mm}, not the {given_mm} entered and used. "
                "Check the belt, the pulleys and the centre distance."
            )
            params: dict[str, float | int | str] = {"expected_mm": derived_mm, "given_mm": given_mm}
            warnings.append(Notice("centre_distance_mismatch", template, params))
    return OpenDrive(small_mm=small_mm, large_mm=large_mm, centre_distance_mm=given_mm or derived_mm)


def free_span_mm(
    inputs: DriveInputs, belt: Belt, drive: OpenDrive | None, warnings: list[Notice]
) -> float | None:
    """The measured span if there is one, else that of the layout."""
    if inputs.span_mm is None:
        return drive.span_mm if drive else None
    if inputs.span_mm >= belt.length_mm / 2:
        raise refusal(
            "span_mm",
            "span_too_long",
            gettext_noop(
                "The span is the free belt between two pulleys. "
                "It is less than half the belt: under {maximum_mm}."
            ),
            maximum_mm=belt.length_mm / 2,
        )
    if drive and abs(inputs.span_mm / drive.span_mm - 1) > SPAN_MISMATCH:
        template = gettext_noop(
            "Two pulleys alone give a span of {expected_mm}, not the {given_mm} entered and used. "
            "Unless the drive has an idler, check the span."
        )
        warnings.append(
            Notice("span_mismatch", template, {"expected_mm": drive.span_mm, "given_mm": inputs.span_mm})
        )
    return inputs.span_mm
