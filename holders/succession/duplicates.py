"""Finding records that may be of one holder.

Keys are sorted, so no two holders are compared unless they share one.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, groupby, pairwise
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.imports import bulk
from depository.core.jobs import background, report_progress
from depository.core.names import fold
from depository.core.texts import required_text
from holders.buyers import name_key
from holders.models import BankAccount, Holder, LikelyPair
from holders.succession.lineage import ended_holders

Sign = LikelyPair.Sign
Pair = tuple[int, int]
Keys = Iterator[tuple[int, str]]  # a holder's id and one of their keys

WEIGHTS = {Sign.IDENTIFIER: 8, Sign.DOCUMENT: 4, Sign.IBAN: 2, Sign.NAME: 1}
# In a larger group, such as namesakes or a broker's clients, each is paired only with the next.
LARGEST_WHOLE_GROUP = 6
ID_BITS = 40

_PASSPORT = re.compile(r"(?<![^\W\d])([^\W\d]{2})\W*(?:номер\W*|no\W*)?(\d{7})(?!\d)")
_IDENTIFIER = re.compile(r"\b(\d{9}|\d{7}[^\W\d]\d{3}[^\W\d]{2}\d)\b")


def proposed() -> QuerySet[LikelyPair]:
    """A pair is settled once either record has given way to another."""
    ended = ended_holders()
    return LikelyPair.objects.exclude(first__in=ended).exclude(second__in=ended)


@background("holders.duplicates", _("Looking for duplicate holders"))
def find_duplicates(actor: Actor) -> None:
    """Brings the likely pairs up to date. A dismissed one stays dismissed."""
    found = likely_pairs()
    with transaction.atomic():
        bulk.lock(LikelyPair)
        stored = LikelyPair.objects.filter(dismissal="").values_list("id", "first", "second")
        for batch in bulk.among([pk for pk, *pair in stored if tuple(pair) not in found]):
            LikelyPair.objects.filter(pk__in=batch).delete()
        LikelyPair.objects.bulk_create(
            (
                LikelyPair(
                    first_id=first,
                    second_id=second,
                    signs=signs,
                    weight=sum(WEIGHTS[sign] for sign in signs),
                )
                for (first, second), signs in sorted(found.items())
            ),
            batch_size=500,
            update_conflicts=True,
            unique_fields=["first", "second"],
            update_fields=["signs", "weight"],
        )
        count = proposed().filter(dismissal="").count()
        audit.record(
            actor, _("Duplicates looked for"), None, [Figure(_("likely duplicates"), count)]
        )


def likely_pairs() -> dict[Pair, list[Sign]]:
    sources: dict[Sign, Callable[[], Keys]] = {
        Sign.IDENTIFIER: _identifiers,
        Sign.DOCUMENT: _documents,
        Sign.IBAN: _ibans,
        Sign.NAME: _names,
    }
    found = defaultdict(list)
    for done, (sign, keys) in enumerate(sources.items()):
        report_progress(done, len(sources))
        groups = list(_groups(keys()))
        for pair in set(_namesakes(groups) if sign == Sign.NAME else _pairs(groups)):
            found[pair].append(sign)
    return dict(found)


@transaction.atomic
def dismiss(actor: Actor, pair: LikelyPair, reason: str) -> None:
    audit.save(
        actor, _("Pair dismissed"), pair, {"dismissal": required_text(reason, "reason", 500)}
    )


@transaction.atomic
def propose_again(actor: Actor, pair: LikelyPair) -> None:
    audit.save(actor, _("Pair proposed again"), pair, {"dismissal": ""})


def _groups(keys: Keys) -> Iterator[list[int]]:
    """The holders that share a key. A hash and an id make one number, to spare memory."""
    packed = sorted(hash(key) << ID_BITS | pk for pk, key in keys)
    for _hash, numbers in groupby(packed, lambda number: number >> ID_BITS):
        ids = list(dict.fromkeys(number & ((1 << ID_BITS) - 1) for number in numbers))
        if len(ids) > 1:
            yield ids


def _pairs(groups: Iterable[list[int]]) -> Iterator[Pair]:
    for ids in groups:
        yield from combinations(ids, 2) if len(ids) <= LARGEST_WHOLE_GROUP else pairwise(ids)


def _namesakes(groups: list[list[int]]) -> Iterator[Pair]:
    """A name alone pairs no two records whose numbers show them to be different persons."""
    numbers = {
        pk: own
        for batch in bulk.among(pk for ids in groups for pk in ids)
        for pk, *own in Holder.objects.filter(pk__in=batch).values_list("id", "unp", "personal_id")
    }
    for first, second in _pairs(groups):
        sides = zip(numbers[first], numbers[second], strict=True)
        if not any(one and other and one != other for one, other in sides):
            yield first, second


def _values(*names: str) -> Iterator[Any]:
    holders = Holder.objects.exclude(pk__in=ended_holders()).values_list("id", *names)
    return holders.iterator(chunk_size=5000)


def _identifiers() -> Keys:
    """The same number stands twice only under two kinds, or typed in the place of a document."""
    for pk, unp, personal_id, document in _values("unp", "personal_id", "document"):
        for number in filter(None, (unp, personal_id, *_IDENTIFIER.findall(document))):
            yield pk, fold(number)


def _documents() -> Keys:
    for pk, document in _values("document"):
        text = fold(document)
        if passport := _PASSPORT.search(text):
            yield pk, "".join(passport.groups())
        elif sum(map(str.isdigit, text)) >= 5:  # the word «паспорт» alone tells nothing
            yield pk, re.sub(r"\W", "", text)


def _ibans() -> Keys:
    banks = BankAccount.objects.exclude(form=BankAccount.Form.INVALID)
    live = banks.exclude(account__holder=None).exclude(account__holder__in=ended_holders())
    return live.values_list("account__holder", "iban").iterator(chunk_size=5000)


def _names() -> Keys:
    for pk, name in _values("name"):
        yield pk, " ".join(sorted(name_key(name)))
