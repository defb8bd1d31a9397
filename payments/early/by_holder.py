"""A holder's share of a partial redemption is worked out once, over all their accounts."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date

from django.db.models import Min

from depository.core.money import by_largest_remainder
from holders.ledger.routes import Kind
from holders.models import Account, Section
from holders.succession.lineage import former_holders
from issues.models import Issue
from payments.settlement.returns import USUAL_ORDER


def accounts_by_holder(issue: Issue, account_ids: Iterable[int], day: date) -> list[list[int]]:
    """A correspondent account stands alone, since its bonds are not its depositary's own.

    A merge or succession after the register of `day` was formed changes nobody's share.
    """
    own = issue.balances.filter(account__kind=Account.Kind.HOLDER)
    holders = dict(own.values_list("account", "account__holder"))
    if formed := issue.registers.filter(date=day).aggregate(first=Min("formed_at"))["first"]:
        holders |= {pk: then for pk, then in former_holders(formed).items() if pk in holders}
    grouped = defaultdict(list)
    for pk in sorted(account_ids):
        grouped[holders.get(pk), None if pk in holders else pk].append(pk)
    return list(grouped.values())


def among_accounts(held: Mapping[int, Mapping[str, int]], quantity: int) -> Counter[int]:
    """Free bonds go first, on whichever account. Within a section the accounts share pro rata."""
    taken = Counter[int]()
    for section in USUAL_ORDER:
        bonds = {pk: sections.get(section, 0) for pk, sections in held.items()}
        taken.update(by_largest_remainder(bonds, quantity - taken.total()))
    return taken


def as_registered(
    issue: Issue, day: date, held: Mapping[int, Counter[str]]
) -> Mapping[int, Counter[str]]:
    """The holdings without the reservations made or ended on `day` after its register was formed.

    Those pass the seal, and must not move a share from one of a holder's accounts to another.
    """
    last = issue.registers.filter(date=day).aggregate(last=Min("last_transfer_id"))["last"]
    if last is None:
        return held
    kinds = {Kind.RESERVATION.value: -1, Kind.RESERVATION_END.value: 1}
    since = issue.transfers.filter(date=day, id__gt=last, kind__in=kinds)
    changes = Counter[int]()
    for pk, kind, quantity in since.values_list("from_account", "kind", "quantity"):
        changes[pk] += kinds[kind] * quantity
    registered = dict(held)
    for pk in changes.keys() & held.keys():
        bonds = registered[pk] = held[pk].copy()
        change = max(-bonds[Section.RESERVED], min(changes[pk], bonds[Section.FREE]))
        bonds[Section.RESERVED] += change
        bonds[Section.FREE] -= change
    return registered
