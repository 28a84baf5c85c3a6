from measurements.models import Method, Reading, Verdict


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
        else:
            self._by_slip.clear()

    @property
    def readings(self) -> list[Reading]:
        return list(self._by_slip.values())
