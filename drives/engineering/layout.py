"""Lays a belt on a drive's pulleys, and refuses what cannot be built."""

import math
from dataclasses import dataclass

from .drive_setup import Setup
from .geometry import OpenDrive, belt_length_mm, centre_distance_mm, drive_with_span
from .notices import Notice, gettext_noop, refusal
from .warning_texts import warning

# As a share of the belt's length: more than its tolerance (about 1 %), less than the step to the next size.
LENGTH_MISMATCH = 0.015
SPAN_MISMATCH = 0.05
WRAP_MISMATCH_DEG = 5


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Measured values where there are any, else those of two pulleys. None: not known."""

    centre_distance_mm: float | None
    span_mm: float | None
    wrap_angle_deg: float | None
    # Where the belt runs on two pulleys alone. The second may follow from the span.
    two_pulleys: OpenDrive | None = None

    @property
    def difference_over_centres(self) -> float | None:
        """(D − d) / a of the two pulleys that have this wrap. Negative above 180°."""
        return None if self.wrap_angle_deg is None else 2 * math.cos(math.radians(self.wrap_angle_deg / 2))


def lay_out(setup: Setup, warnings: list[Notice]) -> Layout:
    drive = _open_drive(setup, warnings)
    span_mm = _span_mm(setup, drive, warnings)
    two_pulleys = drive
    if drive is None and setup.inputs.wrap_angle_deg is None:
        two_pulleys = _implied_by_span(setup, warnings)
    return Layout(
        centre_distance_mm=drive.centre_distance_mm if drive else setup.inputs.centre_distance_mm,
        span_mm=span_mm,
        wrap_angle_deg=_wrap_angle_deg(setup, two_pulleys, warnings),
        two_pulleys=two_pulleys,
    )


def _open_drive(setup: Setup, warnings: list[Notice]) -> OpenDrive | None:
    """None unless the belt runs on two known pulleys alone."""
    if setup.driver_mm is None or setup.driven_mm is None:
        return None
    small_mm, large_mm = sorted((setup.driver_mm, setup.driven_mm))
    touching_mm = (small_mm + large_mm) / 2
    given_mm, length_mm = setup.inputs.centre_distance_mm, setup.belt.length_mm
    if given_mm is not None and given_mm <= touching_mm:
        raise refusal(
            "centre_distance_mm",
            "pulleys_overlap",
            gettext_noop("The pulleys would overlap. Their centres must be more than {minimum_mm} apart."),
            minimum_mm=touching_mm,
        )
    if setup.inputs.runs_over_idlers:
        return None
    if length_mm is None:
        return (
            OpenDrive(small_mm=small_mm, large_mm=large_mm, centre_distance_mm=given_mm) if given_mm else None
        )
    shortest_mm = belt_length_mm(small_mm=small_mm, large_mm=large_mm, centre_distance_mm=touching_mm)
    if length_mm <= shortest_mm:
        raise refusal(
            "belt",
            "belt_too_short",
            gettext_noop(
                "The belt is too short for these pulleys: it is {length_mm} long, "
                "and they would overlap with less than {minimum_mm}."
            ),
            length_mm=length_mm,
            minimum_mm=shortest_mm,
        )
    derived_mm = centre_distance_mm(small_mm=small_mm, large_mm=large_mm, length_mm=length_mm)
    if given_mm is not None:
        needed_mm = belt_length_mm(small_mm=small_mm, large_mm=large_mm, centre_distance_mm=given_mm)
        if abs(needed_mm - length_mm) > LENGTH_MISMATCH * length_mm:
            warnings.append(warning("centre_distance_mismatch", expected_mm=derived_mm, given_mm=given_mm))
    return OpenDrive(small_mm=small_mm, large_mm=large_mm, centre_distance_mm=given_mm or derived_mm)


def _span_mm(setup: Setup, drive: OpenDrive | None, warnings: list[Notice]) -> float | None:
    given_mm, length_mm = setup.inputs.span_mm, setup.belt.length_mm
    if given_mm is None:
        return drive.span_mm if drive else None
    if length_mm is not None and given_mm >= length_mm / 2:
        raise refusal(
            "span_mm",
            "span_too_long",
            gettext_noop(
                "The span is the free belt between two pulleys. "
                "It is less than half the belt: under {maximum_mm}."
            ),
            maximum_mm=length_mm / 2,
        )
    if drive and abs(given_mm / drive.span_mm - 1) > SPAN_MISMATCH:
        warnings.append(warning("span_mismatch", expected_mm=drive.span_mm, given_mm=given_mm))
    return given_mm


def _wrap_angle_deg(setup: Setup, drive: OpenDrive | None, warnings: list[Notice]) -> float | None:
    given_deg = setup.inputs.wrap_angle_deg
    if given_deg is None:
        return drive.wrap_angle_deg if drive else None
    if drive and abs(given_deg - drive.wrap_angle_deg) > WRAP_MISMATCH_DEG:
        warnings.append(warning("wrap_mismatch", expected_deg=drive.wrap_angle_deg, given_deg=given_deg))
    return given_deg


def _implied_by_span(setup: Setup, warnings: list[Notice]) -> OpenDrive | None:
    """One pulley, the span and the belt's length leave room for only one other pulley."""
    inputs, length_mm = setup.inputs, setup.belt.length_mm
    if inputs.runs_over_idlers or not (inputs.span_mm and length_mm and setup.small_mm):
        return None
    drive = drive_with_span(pulley_mm=setup.small_mm, span_mm=inputs.span_mm, length_mm=length_mm)
    if drive is None:
        warnings.append(warning("span_mismatch.no_pulley"))
    return drive
