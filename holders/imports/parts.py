"""Cuts a long list of holders into parts that can be compared one at a time.

Rows bear on each other only through an account, a holder, a UNP or a personal number. All the rows
so linked go into one part, so the outcome is that of comparing the whole list at once.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter, itemgetter
from typing import Any

from django.db.models import QuerySet

from depository.core.imports.bulk import among
from depository.core.imports.resources import Plan
from depository.core.refusals import Problem
from depository.core.repeats import meetings
from depository.core.spool import Spool, in_order
from depository.core.sql import batches
from depository.core.tables.reading import Answer, Record
from holders.account_numbers import NumberIndex, without_zeros
from holders.models import Account, Holder

PART_ROWS = 2000
NUMBERS = ("unp", "personal_id", "unp_or_personal_id")


class Parts:
    """Each part is its records in file order, and the stored numbers that are near to theirs."""

    def __init__(
        self, plan: Plan, prefix: str = "", leaves: Callable[[Record], bool] = lambda record: False
    ) -> None:
        """The accounts are stored under `prefix`. No part gets a record that it `leaves`."""
        self.plan, self.records, self.leaves = plan, plan.reading.records, leaves
        self.left: list[Record] = []
        is_long = len(self.records) > PART_ROWS
        self.numbers = NumberIndex(prefix, is_asked_often=is_long)
        self._part_of = self._cut() if is_long else array("i", [0] * len(self.records))

    def __iter__(self) -> Iterator[tuple[list[Record], list[str]]]:
        """Once the last is done, the plan's changes and questions are put in file order."""
        reading = self.plan.reading
        numbered: Any = zip(self._part_of, self.records, strict=True)
        if is_shuffled := any(one > other for one, other in pairwise(self._part_of)):
            numbered = in_order(numbered, itemgetter(0))
        unconfirmed, reading.unconfirmed = reading.unconfirmed, Spool()
        asked, earliest = reading.questions, dict[tuple[Answer, ...], Problem]()
        for _part, members in groupby(numbered, itemgetter(0)):
            records: list[Record] = []
            for _same, record in members:
                (self.left if self.leaves(record) else records).append(record)
            reading.questions = []
            yield records, self.numbers.near(_accounts(records))
            for problem, answers in reading.questions:
                rivals = (earliest.get(tuple(answers), problem), problem)
                earliest[tuple(answers)] = min(rivals, key=attrgetter("row"))
        reading.questions = asked
        for answers, problem in earliest.items():
            reading.offer(problem, *answers)
        self.left.sort(key=attrgetter("row"))
        unconfirmed += in_order(reading.unconfirmed, attrgetter("row"))
        reading.unconfirmed = unconfirmed
        if is_shuffled:
            self.plan.changes = in_order(self.plan.changes, attrgetter("row"))

    def _cut(self) -> Sequence[int]:
        """The part of each record."""
        first = array("i", range(len(self.records)))  # leads to the first record of its group

        def head(place: int) -> int:
            while first[place] != place:
                first[place] = first[first[place]]
                place = first[place]
            return place

        for pair in meetings(self._keys()):
            earlier, later = sorted(map(head, pair))
            first[later] = earlier
        sizes = array("i", [0]) * len(first)
        for place in range(len(first)):
            sizes[head(place)] += 1
        parts, part, taken = array("i"), 0, 0
        for place, size in enumerate(sizes):
            if size and taken >= PART_ROWS:
                part, taken = part + 1, 0
            parts.append(part if size else parts[head(place)])
            taken += size
        return parts

    def _keys(self) -> Iterator[tuple[str, int]]:
        """What each record names, and the numbers of the stored holders whom that leads to."""
        with_both = Holder.objects.exclude(unp="").exclude(personal_id="")
        has_pairs = with_both.exists()
        for batch in batches(enumerate(self.records), PART_ROWS):
            named = []
            for place, record in batch:
                values = record.values
                if account := values.get("account"):
                    named.append((f"account {without_zeros(account)}", place))
                for key in NUMBERS:
                    if number := values.get(key):
                        named.append((number, place))
            yield from named
            records = [record for _place, record in batch]
            links = list(self._holders_of_accounts(records))
            links += _paired_numbers(with_both, records) if has_pairs else ()
            places: dict[str, list[int]] = defaultdict(list)
            for key, place in named if links else ():
                places[key].append(place)
            for key, *others in links:
                yield from ((each, place) for each in others if each for place in places[key])

    def _holders_of_accounts(self, records: list[Record]) -> Iterator[tuple[str, ...]]:
        for batch in among(self.numbers.near(_accounts(records))):
            accounts = Account.objects.filter(number__in=batch, holder__isnull=False)
            for number, holder_id, *numbers in accounts.values_list(
                "number", "holder", "holder__unp", "holder__personal_id"
            ):
                yield f"account {self.numbers.core(number)}", f"holder {holder_id}", *numbers


def _paired_numbers(holders: QuerySet[Holder], records: list[Record]) -> Iterator[tuple[str, ...]]:
    """Each UNP or personal number that the records give, with its stored holder's other one."""
    for key, other in (NUMBERS[:2], NUMBERS[1::-1]):
        given = (each.values.get(name) for each in records for name in (key, NUMBERS[2]))
        for batch in among(set(filter(None, given))):
            yield from holders.filter(**{f"{key}__in": batch}).values_list(key, other)


def _accounts(records: list[Record]) -> list[str]:
    return [record.values["account"] for record in records if "account" in record.values]
