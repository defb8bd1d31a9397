"""Runs a piece of work in a process of its own, and prints what it cost."""

import multiprocessing
import os
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any, NamedTuple

from django.db import connection

if TYPE_CHECKING:
    from benchmarks.databases import Databases, Stage


class Cost(NamedTuple):
    rows: int
    wall: float
    cpu: float  # with that of a local PostgreSQL backend
    megabytes: float


# Gets ready for so many rows, and returns the cost of the work alone.
Work = Callable[[int], Cost]


def in_own_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """The parent never holds data, so a child's peak of memory is Django's and its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as process:
        return process.submit(function, *arguments).result()


def cost_of(rows: int, work: Callable[[], object]) -> Cost:
    cpu, wall = _cpu_seconds(), time.perf_counter()
    work()
    wall, cpu = time.perf_counter() - wall, _cpu_seconds() - cpu
    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    return Cost(rows, wall, cpu, max(resource.getrusage(each).ru_maxrss for each in whose) / 1024)


def _cpu_seconds() -> float:
    times = os.times()
    own = time.process_time() + times.children_user + times.children_system
    if connection.vendor != "postgresql":
        return own
    connection.ensure_connection()
    backend = Path(f"/proc/{connection.connection.info.backend_pid}")
    if not backend.exists() or (backend / "comm").read_text().strip() != "postgres":
        return own
    ticks = (backend / "stat").read_text().split()[13:15]
    return own + sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


class Bench:
    def __init__(self, databases: "Databases", rounds: int) -> None:
        self.databases, self.rounds = databases, rounds
        self._earlier: dict[str, Cost] = {}

    def measure(self, stage: "Stage", size: int, *works: tuple[str, Work, int]) -> list[Cost]:
        """Takes turns at the works, each (name, work, rows) on a new copy of the data."""
        runs: dict[str, list[Cost]] = {name: [] for name, _work, _rows in works}
        for _round in range(self.rounds):
            for name, work, rows in works:
                with self.databases.copy_of(stage, size):
                    runs[name].append(self.databases.run(work, rows))
        return [
            self.report(name, Cost(rows, *list(map(median, zip(*runs[name], strict=True)))[1:]))
            for name, _work, rows in works
        ]

    def step(self, name: str, work: Work, rows: int) -> Cost:
        """Measures once, on the copy that is open."""
        return self.report(name, self.databases.run(work, rows))

    def report(self, name: str, cost: Cost) -> Cost:
        line = (
            f"  {name:36}{cost.rows:>10,}{cost.wall:9.3f} s{cost.cpu:9.3f} s CPU"
            f"{cost.megabytes:6.0f} MB"
        )
        earlier, self._earlier[name] = self._earlier.get(name), cost
        if earlier and earlier.rows != cost.rows:
            line += (
                f"   {cost.rows / earlier.rows:.0f}x the rows: {cost.wall / earlier.wall:.1f}x"
                f" the time, {cost.cpu / earlier.cpu:.1f}x the CPU"
            )
        print(line, flush=True)
        return cost


def print_ratio(name: str, cost: Cost, other: Cost, target: str = "") -> None:
    """Row for row, since a slow baseline is given fewer."""
    scale = other.rows / cost.rows
    wall, cpu = scale * cost.wall / other.wall, scale * cost.cpu / other.cpu
    wanted = f" (target: {target})" if target else ""
    print(f"  => {name}: {wall:.2f} by the clock, {cpu:.2f} by CPU{wanted}", flush=True)
