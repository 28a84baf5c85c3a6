from measurements.methods import SCALES
from measurements.models import Method, Reading, Verdict


def _covers_fewer_belts(reading: Reading, fault: Reading | None) -> bool:
    """Leaving the bad belt out of a list mends nothing."""
    if fault is None:
        return False
    count, before = (len(each.values.get(SCALES[each.method].belts_field, ())) for each in (reading, fault))
    return 0 < count < before and count < fault.revision.inputs["belt_count"]


class Faults:
    """What is wrong with a drive after its readings, oldest first.

    A good tension clears everything. Good slip clears only bad slip: it cannot see over-tension.
    """

    def __init__(self) -> None:
        self._by_slip: dict[bool, Reading] = {}

    def note(self, reading: Reading) -> None:
        is_slip = reading.method == Method.SLIP
        if reading.verdict != Verdict.OK:
            self._by_slip[is_slip] = reading
        elif is_slip:
            self._by_slip.pop(True, None)
        elif not _covers_fewer_belts(reading, self._by_slip.get(False)):
            self._by_slip.clear()

    @property
    def readings(self) -> list[Reading]:
        return list(self._by_slip.values())
