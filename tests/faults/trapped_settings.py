"""The product's settings, for a process that a test stops at a chosen SQL statement."""

import os
from pathlib import Path

from django.db.backends.signals import connection_created

from depository.settings import *  # noqa: F403
from tests.faults.trap import Trap

_trap = Trap(Path(os.environ["TRAP_FOLDER"]))


def _watch(connection, **_):
    if _trap not in connection.execute_wrappers:
        connection.execute_wrappers.append(_trap)


connection_created.connect(_watch)
