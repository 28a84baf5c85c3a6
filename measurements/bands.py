"""Which tension is right at a given moment, and how far from it a reading may lie."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q

from drives.models import BeltSet, Drive, Revision
from measurements.clock import after_running
from measurements.models import Verdict

# A reading exactly on an edge is within the band, whatever floating point makes of it.
_EDGE = 1e-9


@dataclass(frozen=True)
class Band:
    target_n: float
    low_n: float
    high_n: float

    def verdict(self, tension_n: float) -> Verdict:
        if tension_n < self.low_n * (1 - _EDGE):
            return Verdict.LOW
        return Verdict.HIGH if tension_n > self.high_n * (1 + _EDGE) else Verdict.OK


def band_for(revision: Revision, *, at_fitting: bool, used: bool = False) -> Band:
    """After the fitting the band still reaches up to the initial target: a new belt may not have relaxed."""
    # Used belts have done their relaxing, so they are refitted at the service value.
    initial_n = revision.set_values["service" if used and at_fitting else "initial"]["tension_n"]
    target_n = initial_n if at_fitting else revision.set_values["service"]["tension_n"]
    return Band(
        target_n=target_n,
        low_n=target_n * (1 - revision.tolerance_lower_pct / 100),
        high_n=initial_n * (1 + revision.tolerance_upper_pct / 100),
    )


def is_being_fitted(drive: Drive, belt_set: BeltSet | None, moment: datetime) -> bool:
    """The fitting lasts until the belts have run long enough for the run-in check to open."""
    if belt_set is None:
        return False
    return moment < after_running(drive.machine, belt_set.fitted_at, drive.policy.run_in_opens_h)


def belt_set_at(drive: Drive, moment: datetime) -> BeltSet | None:
    on_the_drive = Q(fitted_at__lte=moment) & (Q(removed_at=None) | Q(removed_at__gt=moment))
    return drive.belt_sets.filter(on_the_drive).first()


def revision_at(drive: Drive, moment: datetime, method: str = "") -> Revision:
    """The revision in force. For a time before the drive was entered, the newest is the best knowledge.

    If that revision lacked the data for `method`, the first later one that has it judges the reading.
    """
    if drive.revision.created_at <= moment or drive.revision.number == 1:
        return drive.revision
    in_force = drive.revisions.filter(created_at__lte=moment).order_by("-number").first() or drive.revision
    if not method or method in in_force.set_values["methods"]:
        return in_force
    later = drive.revisions.filter(number__gt=in_force.number).order_by("number")
    return next((revision for revision in later if method in revision.set_values["methods"]), drive.revision)
