"""When a machine ran and will run, from its pattern, its starts and stops and its hour meter.

The pattern is the guess. Starts and stops replace it, and two meter readings fix the total between them.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from drives.models import Machine
from drives.shifts import shifts_after
from measurements.models.running import RunningKind

HOUR = timedelta(hours=1)
END_OF_TIME = datetime(9000, 1, 1, tzinfo=UTC)
# Rounding must not carry hours that end with a shift over to the next one.
_EDGE_H = 1e-8
# Not a recorded kind: the meter has moved on a machine whose start nobody recorded.
_RESUMED = "resumed"


class Mark(NamedTuple):
    at: datetime
    kind: str
    meter_h: float | None = None


class Stretch(NamedTuple):
    """`rate` is the hours of running in each hour of the clock."""

    start: datetime
    end: datetime
    rate: float

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR * self.rate


class Timeline:
    def __init__(self, machine: Machine, events: Sequence[Mark] = (), meters: Sequence[Mark] = ()) -> None:
        self.machine = machine
        self.metered = [
            (first.at, second.at, (second.meter_h or 0) - (first.meter_h or 0))
            for first, second in pairwise(meters)
            if second.kind == RunningKind.METER and first.at < second.at
        ]
        self.events = list(events)
        for start, end, hours in self.metered:
            index = bisect_right(self.events, end, key=_time_of)
            last = self.events[index - 1] if index else None
            if hours > 0 and last and last.kind == RunningKind.STOP and last.at <= start:
                self.events.insert(index, Mark(end, _RESUMED))

    def after(self, start: datetime, hours: float) -> datetime | None:
        """None where the machine stops for good before it has run that long."""
        for stretch in self._stretches(start):
            if stretch.rate and hours <= stretch.hours + _EDGE_H:
                return min(
                    stretch.end, stretch.start + timedelta(seconds=round(hours / stretch.rate * 3600, 3))
                )
            hours -= stretch.hours
        return None

    def _stretches(self, moment: datetime) -> Iterator[Stretch]:
        for start, end, hours in self.metered:
            if end <= moment:
                continue
            yield from self._unmetered(moment, start)
            for stretch in _fitted_to(hours, list(self._unmetered(start, end))):
                if stretch.end > moment:
                    yield stretch._replace(start=max(moment, stretch.start))
            moment = end
        yield from self._unmetered(moment, END_OF_TIME)

    def _unmetered(self, moment: datetime, until: datetime) -> Iterator[Stretch]:
        """Covers the whole time, standstill included."""
        index = bisect_left(self.events, moment, key=_time_of)
        while moment < until:
            last = self.events[index - 1] if index else None
            following = self.events[index] if index < len(self.events) else None
            end = min(until, following.at) if following else until
            if last and last.kind == RunningKind.STOP:
                yield Stretch(moment, end, 0)
            else:
                if last and last.kind == RunningKind.START:
                    is_closed = following is not None and following.kind == RunningKind.STOP
                    running_until = end if is_closed else min(end, self._expected_stop(last.at))
                    if moment < running_until:
                        yield Stretch(moment, running_until, 1)
                        moment = running_until
                yield from self._planned(moment, end)
            moment, index = end, index + 1

    def _expected_stop(self, started_at: datetime) -> datetime:
        if not self.machine.shifts:
            return started_at + self.machine.hours_per_day * HOUR
        return next(shifts_after(self.machine.shifts, self.machine.site.zone, started_at))[1]

    def _planned(self, moment: datetime, until: datetime) -> Iterator[Stretch]:
        if moment >= until:
            return
        if not self.machine.shifts:
            yield Stretch(moment, until, self.machine.hours_per_day / 24)
            return
        for start, end in shifts_after(self.machine.shifts, self.machine.site.zone, moment):
            yield Stretch(moment, min(start, until), 0)
            if start >= until:
                return
            moment = min(end, until)
            yield Stretch(start, moment, 1)


def _fitted_to(hours: float, stretches: list[Stretch]) -> list[Stretch]:
    """Fewer hours than expected thin out the running time; more fill the standstill, evenly."""
    expected = sum(stretch.hours for stretch in stretches)
    elapsed = (stretches[-1].end - stretches[0].start) / HOUR
    if hours >= elapsed:
        return [Stretch(stretches[0].start, stretches[-1].end, hours / elapsed)]
    if hours < expected:
        return [stretch._replace(rate=stretch.rate * hours / expected) for stretch in stretches]
    share = (hours - expected) / (elapsed - expected) if hours - expected > _EDGE_H else 0
    return [stretch._replace(rate=stretch.rate + (1 - stretch.rate) * share) for stretch in stretches]


def _time_of(mark: Mark) -> datetime:
    return mark.at
