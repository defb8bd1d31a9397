"""What the benchmarks share: a throw-away database, and a clock."""

import os
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import django


@contextmanager
def scratch_database() -> Iterator[str]:
    """A migrated, empty database beside the one that DATABASE_URL names, or on SQLite."""
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"DEPOSITORY_HOME": home, "DJANGO_SETTINGS_MODULE": "depository.settings"}
        os.environ.pop("REDIS_URL", None)
        django.setup()
        from django.db import connection

        is_sqlite = connection.vendor == "sqlite"
        name = f"{home}/benchmark.sqlite3" if is_sqlite else f"benchmark_{os.getpid()}"
        connection.settings_dict["TEST"]["NAME"] = name
        original = connection.settings_dict["NAME"]
        connection.creation.create_test_db(verbosity=0, serialize=False)
        try:
            yield connection.display_name
        finally:
            connection.creation.destroy_test_db(original, verbosity=0)


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
