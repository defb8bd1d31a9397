from operator import itemgetter
from random import Random

import pytest

from depository.core import spool
from depository.core.imports.resources import Change
from depository.core.refusals import Problem
from depository.core.repeats import Repeats, meetings
from depository.core.spool import Spool, in_order
from issues.models import Issue


def test_a_spool_reads_as_a_list():
    problems = [Problem("bad_value", "текст", row=row) for row in range(11)]
    kept = Spool(problems, chunk=3)
    assert (kept, len(kept), kept[-1], kept[4], kept[2:7]) == (
        problems,
        11,
        problems[-1],
        problems[4],
        problems[2:7],
    )
    assert list(zip(kept, reversed(kept), strict=True))[1] == (problems[1], problems[9])
    kept.clear()
    kept += problems[5:]
    assert list(kept) == problems[5:]


def test_the_last_item_may_be_changed_in_place():
    kept = Spool(chunk=2)
    for number in range(5):
        kept.append([])
        kept[-1].append(number)
    assert list(kept) == [[0], [1], [2], [3], [4]]


@pytest.mark.parametrize("count", range(9))
def test_assigned_values_replace_those_of_the_first_items(count):
    kept = Spool((Change(row, "new", "", {}) for row in range(7)), chunk=2)
    assert kept[0].record_id is None
    kept.assign("record_id", range(10, 16))
    kept.assign("record_id", range(count))
    kept.append(Change(7, "new", "", {}))
    expected = [*range(min(count, 7)), *[10, 11, 12, 13, 14, 15, None, None][min(count, 7) :]]
    assert [each.record_id for each in kept] == expected
    assert kept[0].record_id == expected[0]


def test_a_model_instance_comes_back_itself():
    issue = Issue()
    assert all(each is issue for (each,) in Spool([(issue,)] * 5, chunk=2))


def test_sorting_in_runs_keeps_the_order_of_equal_items(monkeypatch):
    monkeypatch.setattr(spool, "MOST_IN_MEMORY", 150)
    random = Random(1)
    items = [(random.randrange(20), place) for place in range(1000)]
    assert list(in_order(items, itemgetter(0))) == sorted(items)
    assert list(in_order(sorted(items), itemgetter(0))) == sorted(items)


def test_repeated_keys_are_found():
    keys = ["a", "b", "a", "c", "a", "c"]
    repeats = Repeats(keys)
    assert [key for key in "abcd" if key in repeats] == ["a", "c"]
    pairs = meetings((key, place) for place, key in enumerate(keys))
    assert sorted(pairs) == [(0, 2), (2, 4), (3, 5)]
