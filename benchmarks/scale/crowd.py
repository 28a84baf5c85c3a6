"""Technicians who all work at once, each with a connection and drives of their own."""

import os
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from benchmarks.scale.served import Plant
from benchmarks.scale.work import VISIT
from tests.services.processes import LOOPBACK

TECHNICIANS = 50


@dataclass(frozen=True)
class Outcome:
    visits_per_second: float
    errors: int
    slowest_of_twenty_s: float
    # Of all cores, by client, server and database together.
    busy_pct: float


def visit_all_at_once(plant: Plant, *, seconds: float) -> Outcome:
    """Nobody pauses, so this is the most that the server can do."""
    errors: list[Exception] = []

    def work(technician: int, until: float) -> list[float]:
        link, durations = HTTPConnection(LOOPBACK, plant.installation.port, timeout=120), []
        drives = plant.facts["any"][technician::TECHNICIANS]
        while (start := time.perf_counter()) < until:
            drive = drives[len(durations) % len(drives)]
            try:
                for step in VISIT:
                    plant.send(link, step.call(drive))
            except (RuntimeError, OSError, HTTPException) as error:
                errors.append(error)
                link.close()
            else:
                durations.append(time.perf_counter() - start)
        link.close()
        return durations

    def run(seconds: float) -> list[float]:
        until = time.perf_counter() + seconds
        with ThreadPoolExecutor(TECHNICIANS) as pool:
            return [
                each for found in pool.map(work, range(TECHNICIANS), [until] * TECHNICIANS) for each in found
            ]

    run(2)  # each server process loads its templates
    idle_before, start = _idle_seconds(), time.perf_counter()
    durations = run(seconds)
    elapsed = time.perf_counter() - start
    idle_share = (_idle_seconds() - idle_before) / elapsed / (os.cpu_count() or 1)
    slowest = statistics.quantiles(durations, n=20)[-1]
    return Outcome(len(durations) / elapsed, len(errors), slowest, 100 * (1 - idle_share))


def _idle_seconds() -> float:
    _name, _user, _nice, _system, idle, waiting, *_rest = Path("/proc/stat").read_text().split()
    return (int(idle) + int(waiting)) / os.sysconf("SC_CLK_TCK")
