"""Which tests a run takes, and in how many processes."""

from collections import Counter
from pathlib import Path

import pytest

SAMPLE_STEP = 4
_cases_seen = Counter()


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="add the tests that are marked long")


def named_files(config):
    """The files on the command line, as against folders."""
    paths = (config.invocation_params.dir / Path(each.partition("::")[0]) for each in config.args)
    return {path.resolve() for path in paths if path.is_file()}


def pytest_xdist_auto_num_workers(config):
    """Workers take seconds to start, which one file seldom repays."""
    files = named_files(config)
    is_one_file = len(files) == 1 and all(".py" in each for each in config.args)
    return 0 if is_one_file else None


def pytest_itemcollected(item):
    if item.get_closest_marker("sampled"):
        _cases_seen[item.function] += 1
        if _cases_seen[item.function] % SAMPLE_STEP != 1:
            item.add_marker("long")
    # pytest-django keeps every other test from the database, so one database is enough for it.
    asks_by_fixture = {"django_db_setup", "live_server"} & set(item.fixturenames)
    if asks_by_fixture or item.get_closest_marker("django_db"):
        item.add_marker("database")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """A long test runs if it is asked for: by --all, by its marker or by the name of its file."""
    if config.getoption("--all") or "long" in config.getoption("markexpr"):
        return
    files = named_files(config)
    left_out = {
        each for each in items if each.path not in files and each.get_closest_marker("long")
    }
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]
