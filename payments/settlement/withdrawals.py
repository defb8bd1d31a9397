"""Bonds that have left circulation come back if a correction says they were another's."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.refusals import Refusal
from depository.core.sql import batches
from holders import references
from holders.ledger.positions import Positions
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.models import Account, Section
from issues.models import Issue
from payments.entitlements import return_duties, withdrawn_holds
from payments.models import BondReturn


def make_way(actor: Actor, issue: Issue, movements: Sequence[Movement]) -> None:
    """Frees the withdrawn bonds that the movements take. Their list then shows the overpayment."""
    for account, since, lacking in lacking_bonds(issue, movements):
        withdrawn = _withdrawn_by_day(issue, account, since)
        if bonds := min(lacking, withdrawn.total()):
            _bring_back(actor, issue, account, bonds, withdrawn)


def lacking_bonds(
    issue: Issue, movements: Sequence[Movement]
) -> Iterator[tuple[Account, date, int]]:
    """Each account that now has fewer free bonds than are taken: since when, and by how many."""
    taken = Counter[str]()
    since: dict[str, date] = {}
    for each in movements:
        if each.from_section in ("", Section.FREE):
            taken[each.from_account] += each.quantity
        if (each.to_section or each.from_section) in ("", Section.FREE):
            taken[each.to_account] -= each.quantity
        since[each.from_account] = min(each.date, since.get(each.from_account, each.date))
    # Undoing an import may name every account of the issue.
    for numbers in batches(+taken):
        free = issue.balances.filter(account__number__in=numbers, section=Section.FREE)
        held = dict(free.values_list("account__number", "quantity"))
        short = [number for number in numbers if taken[number] > held.get(number, 0)]
        for account in Account.objects.filter(number__in=short).order_by("id"):
            number = account.number
            yield account, since[number], taken[number] - held.get(number, 0)


def _bring_back(
    actor: Actor, issue: Issue, account: Account, bonds: int, withdrawn: Counter[date]
) -> None:
    own = issue.returns.filter(
        account=account,
        is_withdrawn=True,
        line__payout__kind__in=return_duties.WITHDRAWN_WHEN_PAID,
    ).order_by("id")
    # Not those that it inherited once they were paid for.
    own = own.filter(Q(line__account=account) | Q(line__account__kind=Account.Kind.DISCLOSED))
    duties = return_duties.take(bonds, own.filter(returned_on=None), own.exclude(returned_on=None))
    if sum(each.quantity for each in duties) < bonds:
        message = _(
            "the redeemed bonds of account %(number)s have since passed to another account;"
            " first press “Correct” on that entry"
        )
        raise Refusal("insufficient_bonds", message % {"number": account.number})
    undo_returns(actor, issue, duties)
    for day in sorted(withdrawn, reverse=True):
        if (count := min(bonds, withdrawn[day])) > 0:
            bonds -= count
            reference = f"{issue.code}{references.AT_MATURITY}{issue.transfers.count() + 1}:undone"
            sides: dict[str, str] = {
                "from_section": Section.AWAITING_RETURN,
                "to_section": Section.FREE,
            }
            sides |= {"from_account": account.number, "to_account": account.number}
            _reverse(actor, issue, day, count, reference, sides)
    issue.claims.filter(cause=withdrawn_holds.CAUSE, account=account).delete()
    # The list drops the duties that the account no longer has. The others are withdrawn again.
    for duty in duties:
        _renew(duty, is_withdrawn=False)


def undo_returns(actor: Actor, issue: Issue, duties: Iterable[BondReturn]) -> None:
    """Those of the bonds that were given back await return again, even if they were annulled."""
    for duty in duties:
        if day := duty.returned_on:
            _restore_annulled(actor, issue, day, duty.quantity)
            reference = f"{issue.code}:undone{references.GIVEN_BACK}{issue.transfers.count() + 1}"
            sides: dict[str, str] = {
                "from_section": Section.REDEEMED,
                "to_section": Section.AWAITING_RETURN,
            }
            sides |= {"to_account": duty.account.number}
            _reverse(actor, issue, day, duty.quantity, reference, sides)
            # The holder is not late for this, and any earlier delay has had its penalty.
            duty.due_on = duty.due_on and return_duties.deadline_after(actor.today)
            _renew(duty, is_withdrawn=True)


def _restore_annulled(actor: Actor, issue: Issue, since: date, bonds: int) -> None:
    """Takes back annulments, each on its own date, until the issuer has had so many bonds since."""
    issuer, restored = issue.ledger.issuer_account, 0
    positions = Positions(issue, [issuer.pk], since)
    for day, left in positions.closing_balances((issuer.pk, Section.REDEEMED), since).items():
        if (short := bonds - left - restored) > 0:
            reference = f"{issue.code}:annulled:{issue.transfers.count() + 1}:undone"
            _reverse(actor, issue, day, short, reference, {"to_section": Section.REDEEMED})
            restored += short


def _reverse(
    actor: Actor, issue: Issue, day: date, bonds: int, reference: str, sides: Mapping[str, Any]
) -> None:
    post(actor, [Movement(issue, Kind.REVERSAL, day, bonds, reference, **sides)], behind_seal=True)


def _renew(duty: BondReturn, *, is_withdrawn: bool) -> None:
    """It becomes a new duty, because the references of its entries hold its id."""
    BondReturn.objects.filter(pk=duty.pk).delete()
    duty.pk, duty.is_withdrawn, duty.returned_on = None, is_withdrawn, None
    duty.save()


def _withdrawn_by_day(issue: Issue, account: Account, since: date) -> Counter[date]:
    """Its free bonds withdrawn at maturity, less those that earlier corrections brought back."""
    found = Counter[date]()
    for entry in issue.transfers.filter(
        from_account=account, date__gte=since, reference__contains=references.AT_MATURITY
    ):
        if entry.from_section == Section.FREE:
            found[entry.date] += entry.quantity
        elif entry.to_section == Section.FREE:
            found[entry.date] -= entry.quantity
    return found
