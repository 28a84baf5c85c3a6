"""A preview's rows, kept as a file of JSON lines for each tab: 200,000 of them would hold up the database."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from spreadsheets.importing.examining import Examination

ERRORS, WARNINGS = "errors", "warnings"


def write_preview(folder: Path, found: Examination) -> dict[str, int]:
    """Returns the number of rows on each tab."""
    assert found.plan
    tabs: dict[str, list[str]] = {name: [] for name in (ERRORS, *found.plan.counts, WARNINGS)}
    tabs[ERRORS] = [json.dumps(asdict(problem)) for problem in found.problems]
    for line in found.plan.lines:
        described = line.described()
        text = json.dumps({"row": line.row, "code": line.drive.code, **described})
        tabs[line.state].append(text)
        if described["warnings"]:
            tabs[WARNINGS].append(text)
    for name, rows in tabs.items():
        _write(folder / name, rows)
    return {name: len(rows) for name, rows in tabs.items()}


def _write(path: Path, rows: Iterable[str]) -> None:
    with path.open("w", encoding="ascii") as file:
        file.writelines(f"{row}\n" for row in rows)


@dataclass(frozen=True)
class Tab:
    """As much of a list as Django's paginator needs."""

    path: Path
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice) -> list[Any]:
        try:
            with self.path.open(encoding="ascii") as file:
                return [json.loads(row) for row in islice(file, part.start, part.stop)]
        except FileNotFoundError:  # a restored backup has the import without its files
            return []
