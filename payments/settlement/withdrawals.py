"""Bonds that left circulation at maturity come back if a correction says they were another's."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.refusals import Refusal
from holders import references
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.models import Account, Section
from issues.models import Issue
from payments.entitlements import return_duties
from payments.models import BondReturn


def make_way(actor: Actor, issue: Issue, movements: Sequence[Movement]) -> None:
    """Frees the withdrawn bonds that the movements take. Their list then shows the overpayment."""
    taken = Counter[str]()
    for each in movements:
        if each.from_section in ("", Section.FREE):
            taken[each.from_account] += each.quantity
        if (each.to_section or each.from_section) in ("", Section.FREE):
            taken[each.to_account] -= each.quantity
    for account in Account.objects.filter(number__in=list(+taken)).order_by("id"):
        since = min(each.date for each in movements if each.from_account == account.number)
        withdrawn = _withdrawn_by_day(issue, account, since)
        free = issue.balances.filter(account=account, section=Section.FREE)
        lacking = taken[account.number] - sum(free.values_list("quantity", flat=True))
        if 0 < lacking <= withdrawn.total():
            _bring_back(actor, issue, account, lacking, withdrawn)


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
    given_back = Counter[date]()
    for duty in duties:
        if duty.returned_on:
            given_back[duty.returned_on] += duty.quantity
    redeemed = issue.balances.filter(section=Section.REDEEMED).values_list("quantity", flat=True)
    if given_back.total() > sum(redeemed):
        message = _(
            "these bonds have been annulled, so their entries can no longer be corrected;"
            " the payee must settle with the rightful owner directly"
        )
        raise Refusal("not_reversible", message)
    for day, count in given_back.items():
        reference = f"{issue.code}:undone{references.GIVEN_BACK}{issue.transfers.count() + 1}"
        _reverse(
            actor,
            Movement(
                issue,
                Kind.REVERSAL,
                day,
                count,
                reference,
                "",
                account.number,
                Section.REDEEMED,
                Section.AWAITING_RETURN,
            ),
        )
    for day in sorted(withdrawn, reverse=True):
        if (count := min(bonds, withdrawn[day])) > 0:
            bonds -= count
            reference = f"{issue.code}{references.AT_MATURITY}{issue.transfers.count() + 1}:undone"
            number = account.number
            _reverse(
                actor,
                Movement(
                    issue,
                    Kind.REVERSAL,
                    day,
                    count,
                    reference,
                    number,
                    number,
                    Section.AWAITING_RETURN,
                    Section.FREE,
                ),
            )
    # Each becomes a new duty, because the references of its entries hold its id. The list drops
    # those that the account no longer has, and the others are withdrawn again.
    for duty in duties:
        BondReturn.objects.filter(pk=duty.pk).delete()
        duty.pk, duty.is_withdrawn, duty.returned_on = None, False, None
        duty.save()


def _reverse(actor: Actor, movement: Movement) -> None:
    post(actor, [movement], behind_seal=True)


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
