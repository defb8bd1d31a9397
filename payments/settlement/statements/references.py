"""References that a bank has cut into parts.

`D240415A1B2C3D4E5-1 7` may be payment 17, or payment 1 before a number. At the very end of a
purpose, `…-1` may be all that is left of `…-17`. The payments tell which.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from django.utils import translation

from depository.core import sql
from depository.core.tables.reading.values import folded
from payments.banks.entries import Entry, in_capitals
from payments.banks.national_ids import with_references
from payments.models import Payment, Payout

_SPACED = re.compile(
    r"(D(?: ?\d){6}(?: ?[0-9A-F]){10})(?: ?- ?(\d(?: ?\d){0,14})(?=([.,/:]\d)?))?", re.ASCII
)
TELLING_LETTERS = 4


class _Readings(NamedTuple):
    batch: str
    payments: list[str]  # the shortest first
    rest: str  # the text after the longest


def restore_references(entries: Sequence[Entry]) -> None:
    _join_parts(entries)
    _doubt_ends(entries)


def _join_parts(entries: Iterable[Entry]) -> None:
    cut = [(entry, found) for entry in entries if (found := _readings(entry))]
    named = {reference for _entry, found in cut for reference in found.payments}
    payments = {
        each.reference: each
        for batch in sql.batches(named)
        for each in Payment.objects.filter(reference__in=batch)
    }
    with translation.override("ru"):
        openings = tuple(folded(str(label))[:TELLING_LETTERS] for label in Payout.Kind.labels)
    for entry, found in cut:
        known = [payments[each] for each in found.payments if each in payments]
        agreeing = [each for each in known if _agrees(entry, each)] or known
        # Our own wording right after the longest reading shows that the reference ends there.
        if folded(found.rest).startswith(openings) or not agreeing:
            reference = found.payments[-1] if found.payments else found.batch
        else:
            reference = agreeing[0].reference if len(agreeing) == 1 else found.batch
        _rename(entry, reference)


def _doubt_ends(entries: Sequence[Entry]) -> None:
    """Leaves only the batch's number where the reference could be the beginning of another."""
    if not (ending := [each for each in entries if _ends_with_reference(each)]):
        return
    width: dict[str, int] = defaultdict(int)  # a bank cuts all of a file's purposes alike
    for entry in entries:
        width[entry.member] = max(width[entry.member], len(entry.purpose))
    beginning_with = _payments_beginning_with({each.reference for each in ending})
    for entry in ending:
        payments = beginning_with[entry.reference, entry.amount, entry.currency]
        to_account = {reference for reference, iban in payments if iban == entry.party_account}
        fitting = to_account or {reference for reference, _iban in payments}
        if fitting <= {entry.reference}:
            continue
        batch = entry.reference.partition("-")[0]
        if entry.reference not in fitting or len(entry.purpose) == width[entry.member]:
            _rename(entry, batch)
        else:  # in another file it may have been the longest
            entry.former_fingerprints += (replace(entry, reference=batch).fingerprint,)


def _ends_with_reference(entry: Entry) -> bool:
    end = in_capitals(entry.purpose[-80:]).replace(" ", "").rstrip(".…")
    return "-" in entry.reference and end.endswith(entry.reference)


def _payments_beginning_with(
    references: set[str],
) -> dict[tuple[str, Decimal, str], list[tuple[str, str]]]:
    """Their references and accounts, by that beginning, the amount and the currency."""
    found = defaultdict(list)
    for batches in sql.batches({each.partition("-")[0] for each in references}):
        payments = Payment.objects.filter(dispatch__reference__in=batches)
        rows = payments.values_list("reference", "iban", "amount", "currency")
        for reference, iban, amount, currency in rows.iterator():
            for beginning in references.intersection(accumulate(reference)):
                found[beginning, amount, currency].append((reference, iban))
    return found


def _rename(entry: Entry, reference: str) -> None:
    if reference != entry.reference:
        entry.former_fingerprints += (entry.fingerprint,)
        entry.reference = reference


def _readings(entry: Entry) -> _Readings | None:
    """None if the purpose has no reference that is cut, or something better has named it."""
    text = in_capitals(entry.purpose)
    if not (found := list(_SPACED.finditer(text))) and not entry.reference:
        text = with_references(text.replace(" ", ""))
        found = list(_SPACED.finditer(text))
    elif not any(" " in each[0] for each in found):
        return None
    found = [each for each in found if each[2]] or found
    if len({each[0].replace(" ", "") for each in found}) != 1:
        return None
    first = found[0]
    batch, parts = first[1].replace(" ", ""), (first[2] or "").split()
    if first[3] and len(parts) > 1:
        parts.pop()  # it begins a date or an amount
    payments = [f"{batch}-{digits}" for digits in accumulate(parts)]
    if entry.reference not in ("", batch, *payments[:-1]):
        return None
    return _Readings(batch, payments, text[first.end() :][:20])


def _agrees(entry: Entry, payment: Payment) -> bool:
    is_same_money = (entry.amount, entry.currency) == (payment.amount, payment.currency)
    return is_same_money and entry.party_account in ("", payment.iban)
