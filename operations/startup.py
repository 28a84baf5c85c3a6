"""A worker may start before the database is there, or before `serve` has migrated it."""

import logging
import time

from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor

logger = logging.getLogger(__name__)


def wait_for_migrations() -> None:
    reported = None
    while obstacle := _obstacle():
        if obstacle != reported:
            logger.warning("Waiting for the database: %s", obstacle)
            reported = obstacle
        time.sleep(1)


def _obstacle() -> str | None:
    try:
        executor = MigrationExecutor(connection)
        pending = executor.migration_plan(executor.loader.graph.leaf_nodes())
    except Error as error:
        return str(error)
    finally:
        connection.close()
    return "`spanwise serve` has not migrated it yet." if pending else None
