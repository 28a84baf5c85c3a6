"""python -m benchmarks.scale [--quick]"""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Sink

from benchmarks.scale import report
from benchmarks.scale.memory import peak_mib
from benchmarks.scale.served import Plant
from benchmarks.scale.work import OTHERS, TARGETED, Work
from tests.services.postgres import PostgresServer
from tests.services.processes import LOOPBACK, free_port


def start_plants(stack: ExitStack, sizes: Sequence[int]) -> list[Plant]:
    def folder() -> Path:
        return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="spanwise-benchmark-")))

    postgres, smtp = PostgresServer(folder()), Controller(Sink(), hostname=LOOPBACK, port=free_port())
    stack.callback(postgres.stop)
    smtp.start()
    stack.callback(smtp.stop)
    seed_url = postgres.create_database()
    Plant(folder(), database_url=seed_url, smtp_port=smtp.port).job("create_seed")
    plants = []
    for size in sizes:
        progress(f"Loading {size:,} drives")
        plant = Plant(folder(), database_url=postgres.create_database(copy_of=seed_url), smtp_port=smtp.port)
        stack.callback(plant.installation.stop)
        plant.grow_and_serve(size)
        plants.append(plant)
    return plants


def time_requests(plants: Sequence[Plant], works: Sequence[Work], *, warm_up: int, turns: int) -> None:
    """Floor and product, small and large take turns, so that a busy moment slows them all alike."""
    for plant in plants:
        plant.reconnect()
    for turn in range(warm_up + turns):
        for plant in plants:
            for work in works:
                plant.request(work, turn, is_timed=turn >= warm_up)


def progress(text: str) -> None:
    print(f"{text}...", file=sys.stderr, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Times Spanwise against a floor, at two sizes of plant.")
    parser.add_argument("--quick", action="store_true", help="a tenth of the data, and fewer requests")
    quick = parser.parse_args().quick
    sizes, turns = ((1000, 10_000), 20) if quick else ((10_000, 100_000), 100)
    with ExitStack() as stack:
        progress("Making up the plant")
        plants = start_plants(stack, sizes)
        progress("Timing the sweep and the requests")
        sweep = [plant.job("idle_sweep_ms", 5 * turns) for plant in plants]
        time_requests(plants, TARGETED, warm_up=16, turns=turns)
        memory = {"after the requests with a target": [peak_mib(plant.server.pid) for plant in plants]}
        time_requests(plants, OTHERS, warm_up=1, turns=7)
        memory["after all requests"] = [peak_mib(plant.server.pid) for plant in plants]
        progress("Exporting and importing")
        export = [plant.job("export_mib") for plant in plants]
        bare, imported = [], []
        for plant, size in zip(plants, sizes, strict=True):
            bare.append(plant.job("bare_insert_rate", size))
            imported.append(plant.job("import_rate", size))
        database = plants[0].job("database_version")
    names = [f"{size:,}" for size in sizes]
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, PostgreSQL {database}\n")
    counts = [plant.facts["counts"] for plant in plants]
    print(
        report.table(
            [name.capitalize() for name in counts[0]], ([f"{n:,}" for n in each.values()] for each in counts)
        )
    )
    print(report.requests(plants, names))
    print(report.jobs(names, sweep=sweep, bare=bare, imported=imported, export=export, worker=memory))


if __name__ == "__main__":
    main()
