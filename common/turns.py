"""Long work writes in short turns, so that nobody at a machine waits for it."""

import time
from collections.abc import Callable, Iterable

from django.db import connection, transaction

TURN_SECONDS = 0.7
# A writer that waits for SQLite looks again every tenth of a second.
PAUSE_SECONDS = 0.13

Step = Callable[[], object]


def give_way() -> None:
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        time.sleep(PAUSE_SECONDS)


def in_turns(steps: Iterable[Step], *, begin: Step = lambda: None) -> None:
    """Each step is stored whole or not at all. `begin` runs at the start of each transaction."""
    remaining = iter(steps)
    while _take_turn(remaining, begin):
        give_way()


@transaction.atomic
def _take_turn(steps: Iterable[Step], begin: Step) -> bool:
    """False once the steps have run out."""
    ends_at = time.monotonic() + TURN_SECONDS
    begin()
    for step in steps:
        step()
        if time.monotonic() > ends_at:
            return True
    return False
