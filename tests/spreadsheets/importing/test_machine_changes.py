import pytest

from drives.models import Machine
from spreadsheets.importing.drive_storing import MachineChanges, store_drives
from spreadsheets.importing.findings import OutdatedError
from spreadsheets.importing.plans import Plan


def test_a_program_may_still_plan_machines_itself(drive):
    machine, plan = Machine.objects.get(), Plan(actor=None, site_name="")
    changes = MachineChanges(last_id=machine.pk, retimed=[machine])
    changes.remember(machine)
    machine.hours_per_day = 7
    store_drives(plan=plan, lines=[], machines=changes, progress=print)
    assert Machine.objects.get().hours_per_day == 7
    with pytest.raises(OutdatedError):
        store_drives(plan=plan, lines=[], machines=changes, progress=print)
