"""The results as Markdown tables, with each missed target in bold."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import median

from benchmarks.scale.served import Plant
from benchmarks.scale.work import OTHERS, TARGETED, Work

MOST_GROWTH, MOST_WORKER_MIB, MOST_BARE_INSERTS = 1.3, 120, 8
Pair = Sequence[float]


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def against(value: float, most: float | None, places: int = 1) -> str:
    text = f"{value:.{places}f}"
    return f"**{text}**" if most is not None and value > most else text


def requests(plants: Sequence[Plant], sizes: Sequence[str]) -> str:
    def times(work: Work) -> Pair:
        return [median(plant.times_ms[work.name]) for plant in plants]

    def queries(work: Work) -> str:
        return against(max(plant.queries[work.name] for plant in plants), work.most_queries, 0)

    def targeted(work: Work) -> list[object]:
        small, large = times(work)
        floors = against(small / times(work.floor)[0], work.most_floors) if work.floor else ""
        growth = against(large / small, MOST_GROWTH, 2)
        return [
            work.name,
            f"{small:.1f}",
            floors,
            work.most_floors or "",
            queries(work),
            f"{large:.1f}",
            growth,
        ]

    def other(work: Work) -> list[object]:
        small, large = times(work)
        growth = against(large / small, work.most_growth, 2)
        return [work.name, f"{small:.0f}", f"{large:.0f}", growth, work.most_growth or "", queries(work)]

    small, large = (f"ms at {size}" for size in sizes)
    return "\n".join(
        [
            table(
                ["Request", small, "× floor", "Target", "Queries", large, "Growth"], map(targeted, TARGETED)
            ),
            table(["Request", small, large, "Growth", "Target", "Queries"], map(other, OTHERS)),
        ]
    )


def on_sqlite(plant: Plant, size: str) -> str:
    def row(work: Work) -> list[object]:
        ms = median(plant.times_ms[work.name])
        floors = work.floor and against(ms / median(plant.times_ms[work.floor.name]), work.most_floors)
        return [work.name, f"{ms:.1f}", floors or ""]

    return table(["On SQLite", f"ms at {size}", "× floor"], map(row, (*TARGETED, *OTHERS)))


def jobs(
    sizes: Sequence[str], *, sweep: Pair, bare: Pair, imported: Pair, export: Pair, worker: Mapping[str, Pair]
) -> str:
    def row(name: str, pair: Pair, places: int, growth: float) -> list[str]:
        return [name, *(f"{value:,.{places}f}" for value in pair), against(growth, MOST_GROWTH, 2)]

    slower = (against(floor / rate, MOST_BARE_INSERTS) for floor, rate in zip(bare, imported, strict=True))
    rows = [
        row("Sweep with nothing due, ms", sweep, 1, sweep[1] / sweep[0]),
        row("Floor: bare insert, rows a second", bare, 0, bare[0] / bare[1]),
        row("Import, rows a second", imported, 0, imported[0] / imported[1]),
        [f"Import, × floor (target {MOST_BARE_INSERTS})", *slower, ""],
        row("Export, peak MiB", export, 0, export[1] / export[0]),
    ]
    for moment, pair in worker.items():
        peaks = (against(mib, MOST_WORKER_MIB, 0) for mib in pair)
        rows.append([f"Web worker {moment}, peak MiB (target {MOST_WORKER_MIB})", *peaks, ""])
    return table(["Work", *sizes, "Growth"], rows)
