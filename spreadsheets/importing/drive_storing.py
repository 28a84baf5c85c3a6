"""Writing a planned drive list: new rows in bulk, changes through the functions that the pages use."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime

from django.db import IntegrityError, transaction
from django.utils import timezone

from accounts import audit
from accounts.models import User
from drives.models import BeltSet, Drive, Machine
from drives.register import locked_drive
from measurements import plant
from measurements.fitting import amend_belt_set, fit_belts
from measurements.messaging.notices import DUE_SOON
from measurements.models import Check, CheckKind
from measurements.planning import plan_checks
from measurements.scheduling import check_window, reschedule
from measurements.survey_windows import spread_surveys
from spreadsheets.bulk import batches, insert, rare_garbage_collection
from spreadsheets.importing.drive_lines import DriveLine
from spreadsheets.importing.findings import OutdatedError, Progress
from spreadsheets.importing.plans import NEW, Plan
from spreadsheets.importing.vocabulary import DRIVE_FIELDS


@dataclass
class MachineChanges:
    last_id: int
    new: list[Machine] = field(default_factory=list)
    retimed: list[Machine] = field(default_factory=list)
    former_hours: dict[int, float] = field(default_factory=dict)
    # Of the stored machines that the plan relies on.
    versions: dict[int, str] = field(default_factory=dict)

    def remember(self, machine: Machine) -> None:
        self.versions[machine.pk] = audit.version(machine, machine.running_version)


@rare_garbage_collection()
@transaction.atomic
def store_drives(*, plan: Plan, lines: list[DriveLine], machines: MachineChanges, progress: Progress) -> None:
    actor, done = plan.actor, 0
    new = [line for line in lines if line.state == NEW]
    changed = sorted((line for line in lines if line.state != NEW), key=lambda line: line.drive.pk)
    plan.lock_sites()
    _lock_machines(plan, machines)
    for machine in machines.retimed:
        if machine.pk:
            plant.save_machine(actor=actor, machine=machine, changes={"hours_per_day": machine.hours_per_day})
    for some in batches(machines.new):
        Machine.objects.bulk_create(some)
        insert([audit.creation_entry(actor=actor, row=machine) for machine in some])
    for batch in batches(new, 2000):
        try:
            _add(batch, actor)
        except IntegrityError:  # somebody has just added a drive with one of the codes
            raise OutdatedError from None
        progress(done := done + len(batch), len(lines))
    _add_surveys([line.drive for line in new if line.needs_survey], weeks=plan.survey_weeks)
    for line in changed:
        _change(line, actor)
        progress(done := done + 1, len(lines))


def _lock_machines(plan: Plan, machines: MachineChanges) -> None:
    for ids in batches(sorted(machines.versions)):
        for machine in Machine.objects.select_for_update(no_key=True).filter(pk__in=ids).order_by("pk"):
            if audit.version(machine, machine.running_version) != machines.versions[machine.pk]:
                raise OutdatedError
    added = Machine.objects.filter(site__in=plan.used_sites, pk__gt=machines.last_id)
    if set(added.values_list("site_id", "search_text")) & {
        (each.site_id, each.search_text) for each in machines.new
    }:
        raise OutdatedError


def _add(lines: list[DriveLine], actor: User | None) -> None:
    drives = [line.drive for line in lines]
    for drive in drives:
        drive.machine = drive.machine  # takes over the id that a new machine has by now
    insert(drives)
    insert([drive.revision for drive in drives])
    insert([audit.creation_entry(actor=actor, row=drive) for drive in drives])
    fittings = {line.drive.pk: line.fitting for line in lines if line.fitting}
    insert(list(fittings.values()))
    for drive_id, belt_set_id in BeltSet.objects.filter(drive__in=list(fittings)).values_list(
        "drive_id", "pk"
    ):
        fittings[drive_id].pk = belt_set_id
    now = timezone.now()
    insert(
        [check for belt_set in fittings.values() for check in _first_checks(belt_set.drive, belt_set, now)]
    )


def _add_surveys(drives: list[Drive], *, weeks: int) -> None:
    now, by_site = timezone.now(), defaultdict[int, list[Drive]](list)
    for drive in sorted(drives, key=lambda each: (each.machine.area, each.machine.name, each.code_key)):
        by_site[drive.site_id].append(drive)
    # Each site has people of its own, so each gets the whole period.
    for of_site in by_site.values():
        windows = spread_surveys([drive.machine.area for drive in of_site], start=now, weeks=weeks)
        surveys = [
            Check(
                drive_id=drive.pk,
                kind=CheckKind.SURVEY,
                anchor_at=now,
                opens_at=opens_at,
                due_at=due_at,
                notify_at=opens_at,
            )
            for drive, (opens_at, due_at) in zip(of_site, windows, strict=True)
        ]
        insert(surveys)


def _first_checks(drive: Drive, belt_set: BeltSet, now: datetime) -> list[Check]:
    planned = plan_checks(
        fitted_at=belt_set.fitted_at,
        run_in_checks=belt_set.run_in_checks,
        readings=[],
        window=lambda kind, _sequence, anchor_at: check_window(drive, kind, anchor_at),
    )
    checks = [Check(drive_id=drive.pk, belt_set_id=belt_set.pk, **vars(each)) for each in planned]
    for check in checks:
        check.notify_at = check.opens_at
        # A window that opened before the import is no news. What is overdue, one sweep tells in one summary.
        if check.kind == CheckKind.PERIODIC and check.opens_at <= now < check.due_at:
            soon = check.due_at - DUE_SOON
            check.notify_at = soon if soon > now else check.due_at
    return checks


def _change(line: DriveLine, actor: User | None) -> None:
    drive = locked_drive(line.drive.pk)
    if line.version != audit.version(drive) or line.last_set != drive.belt_sets.order_by("fitted_at").last():
        raise OutdatedError
    changes = {name: getattr(line.drive, name) for name in line.changes if name in (*DRIVE_FIELDS, "machine")}
    if changes:
        drive = plant.save_drive(actor=actor, drive=drive, changes=changes)
    if line.fitting:
        belt_set = fit_belts(
            actor=actor,
            drive=drive,
            fitted_at=line.fitting.fitted_at,
            maker=line.fitting.maker,
            from_stock=False,
        )
        # Whoever imports a date did not fit the belts, and checks that are long past were never owed.
        belt_set.fitted_by, belt_set.run_in_checks = None, line.fitting.run_in_checks
        belt_set.save()
        belt_set.checks.exclude(kind=CheckKind.PERIODIC).delete()
        reschedule(drive, belt_set)
    elif line.last_set and "belt_maker" in line.changes:
        amend_belt_set(actor=actor, belt_set=line.last_set, changes={"maker": line.changes["belt_maker"][1]})
