"""All the holders imported from one file, for the memory that it takes."""

from benchmarks.data import EMPTY
from benchmarks.harness import Bench
from benchmarks.jobs.holders import import_new


def run(bench: Bench, size: int) -> None:
    with bench.databases.copy_of(EMPTY, 0):
        cost = bench.step("holders, new, in one file", import_new, size)
    print(f"  => memory: {cost.megabytes:.0f} MB (target: under 500)", flush=True)
