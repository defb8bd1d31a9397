import gc
import os
from collections import Counter

import pytest


@pytest.fixture(autouse=True)
def _rare_garbage_collection():
    """Queries make many short-lived objects, and each full collection walks all of Django."""
    usual = gc.get_threshold()
    gc.set_threshold(50_000)
    yield
    gc.set_threshold(*usual)


def pytest_terminal_summary(terminalreporter):
    """For chosen seeds: how often each kind of event came off, and in how many lives."""
    if not os.environ.get("DEPOSITORY_LIVES"):
        return
    times, lives = Counter(), Counter()
    for report in terminalreporter.getreports("passed"):
        happened = +Counter(dict(report.user_properties).get("happened"))
        times += happened
        lives.update(happened.keys())
    terminalreporter.section("what happened in the lives that passed")
    terminalreporter.write_line(f"{'':30}{'times':>8}{'lives':>8}")
    for name in sorted(times):
        terminalreporter.write_line(f"{name:30}{times[name]:8}{lives[name]:8}")
