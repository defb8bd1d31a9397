"""Carrying an announcement out: its register, its list, and the bonds' withdrawal on its date.

Each step is safe to repeat, and does those before it that are not done.
"""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.hooks import Hook
from depository.core.money import ZERO
from depository.core.refusals import Refusal
from depository.core.sql import batches
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement, reversal_of
from holders.ledger.rules import sealed_through
from holders.models import Account, Section, Transfer
from holders.registers import form_register
from issues.duties.occasions import Occasion, happened
from issues.models import Issue
from payments.early.allotment import Allotment, Bonds, allot
from payments.early.shares import coupon_shares, own_shares, pays_rise_alone, period_shares
from payments.entitlements import events
from payments.entitlements.lists import recompute, would_change_approved
from payments.entitlements.reservations import Demand
from payments.models import EarlyRedemption, Payout
from payments.models.early import in_force
from payments.settlement import withdrawals

State = EarlyRedemption.State

# The redemption reaches reserved bonds: whoever reserved them must let them go.
takes_reserved: Hook[[Actor, Demand]] = Hook()


@transaction.atomic
def take_register(actor: Actor, redemption: EarlyRedemption) -> None:
    """Forms the register, and takes the redeemed bonds off the periods' lists."""
    redemption.lock()
    if redemption.state != State.ANNOUNCED:
        return
    form_register(actor, redemption.issue, redemption.record_date)
    allotment = allot_unreserved(actor, redemption)
    values = {"state": State.REGISTERED, "quantity": allotment.quantity}
    audit.save(actor, _("Register formed"), redemption, values)
    redemption.is_by_holder = True
    redemption.save(update_fields=["is_by_holder"])
    for payout in write_claims(redemption, allotment):
        recompute(actor, payout)


@transaction.atomic
def make_list(actor: Actor, redemption: EarlyRedemption) -> None:
    take_register(actor, redemption)
    if redemption.payout or redemption.state == State.CANCELLED:
        return
    shares = own_shares(redemption, allot(redemption))
    through = _earns_through(redemption, shares)
    redemption.payout = _open_list(
        actor, redemption, redemption.principal_per_bond, shares, through
    )
    redemption.save(update_fields=["payout"])
    _claim_coupon(actor, redemption)


def _claim_coupon(actor: Actor, redemption: EarlyRedemption) -> list[Payout]:
    """Opens, restates or discards its list of the coupon. It returns a list to recompute."""
    payout, shares = redemption.coupon_list, coupon_shares(redemption)
    if payout and (shares or payout.is_frozen):
        events.replace_claims(redemption.issue, redemption.cause, shares, payout=payout)
        return [payout]
    if payout:
        events.discard(actor, payout)
    elif shares and redemption.payout:
        _open_list(actor, redemption, ZERO, shares, redemption.date)
    return []


def _open_list(
    actor: Actor,
    redemption: EarlyRedemption,
    principal: Decimal,
    shares: list[events.Share],
    earns_through: date | None,
) -> Payout:
    issue, currencies = redemption.issue, redemption.currencies
    return events.open_list(
        actor,
        issue,
        redemption.kind,
        redemption.date,
        principal,
        redemption.cause,
        shares,
        currencies=currencies,
        # A register's bank details are those chosen for the issue's own currencies.
        register=redemption.register if currencies == issue.currencies else None,
        earns_through=earns_through,
        rate_day=redemption.rate_day,
    )


def list_overdue(actor: Actor, issue: Issue, day: date) -> None:
    """Makes the lists that were due before that day, as far as they can be made."""
    for redemption in in_force(issue).filter(payout=None, date__lt=day).order_by("date"):
        with suppress(Refusal):
            make_list(actor, redemption)


@transaction.atomic
def withdraw(actor: Actor, redemption: EarlyRedemption) -> None:
    """Sets the bonds awaiting return, paid or not. A list that lacks a rate does not delay it."""
    take_register(actor, redemption)
    if redemption.state != State.REGISTERED:
        return
    day = redemption.withdrawal_day
    audit.save(actor, _("Bonds withdrawn"), redemption, {"state": State.DONE, "withdrawn_on": day})
    post_withdrawals(actor, redemption, allot(redemption).taken)
    if not redemption.is_refund:
        happened(actor, redemption.issue, Occasion.REDEEMED, day, redemption)


def reallot(actor: Actor, redemption: EarlyRedemption) -> list[Payout]:
    """Follows a change in the journal or a register. It returns the lists to recompute."""
    allotment = allot_unreserved(actor, redemption)
    audit.save(actor, _("Shares recomputed"), redemption, {"quantity": allotment.quantity})
    lists = write_claims(redemption, allotment) + _claim_coupon(actor, redemption)
    if redemption.state == State.DONE:
        post_withdrawals(actor, redemption, allotment.taken)
    return lists


def catch_up(actor: Actor, redemption: EarlyRedemption) -> None:
    """For one announced after its record date: refuses now what the scheduler could not do."""
    issue, since = redemption.issue, Q(date__gt=redemption.record_date)
    if issue.transfers.filter(since).exists() or issue.registers.filter(since).exists():
        take_register(actor, redemption)


def allot_unreserved(actor: Actor, redemption: EarlyRedemption) -> Allotment:
    """Reserved bonds are promised to a buyback or a conversion, and must not be paid for twice."""
    allotment = allot(redemption)
    if (reserved := allotment.reserved) and redemption.state != State.DONE:
        takes_reserved(
            actor, Demand(redemption.issue, redemption.record_date, reserved, redemption)
        )
        allotment = allot(redemption)
    for account_id in allotment.reserved:
        message = _(
            "“%(redemption)s” would have to take bonds that were reserved on account %(number)s"
        )
        facts = {"redemption": redemption, "number": Account.objects.get(pk=account_id).number}
        raise Refusal("to_be_redeemed", message % facts)
    return allotment


def write_claims(redemption: EarlyRedemption, allotment: Allotment) -> list[Payout]:
    """Replaces its claims, and returns the lists on file that they bear on."""
    issue, cause = redemption.issue, redemption.cause
    changes = dict.fromkeys(adjusted_periods(redemption), ()) | period_shares(redemption, allotment)
    for number, shares in changes.items():
        events.replace_claims(issue, cause, shares, period=number)
    lists = list(issue.payouts.filter(period__in=changes))
    if payout := redemption.payout:
        shares = own_shares(redemption, allotment)
        events.replace_claims(issue, cause, shares, payout=payout)
        through = _earns_through(redemption, shares)
        if through != payout.earns_through and any(share.quantity for share in shares):
            _change_earning(payout, through)
        lists.append(payout)
    return lists


def adjusted_periods(redemption: EarlyRedemption) -> set[int]:
    claims = redemption.issue.claims.filter(cause=redemption.cause, payout=None)
    return {number for number in claims.values_list("period", flat=True).distinct() if number}


def _earns_through(redemption: EarlyRedemption, shares: list[events.Share]) -> date | None:
    earns = any(share.quantity for share in shares) and not pays_rise_alone(redemption)
    return redemption.date if earns else None


def _change_earning(payout: Payout, through: date | None) -> None:
    if payout.is_frozen:
        raise would_change_approved(payout)
    payout.earns_through = through
    payout.save(update_fields=["earns_through"])


def post_withdrawals(actor: Actor, redemption: EarlyRedemption, taken: Mapping[int, Bonds]) -> None:
    """Makes the journal show just these bonds withdrawn, reversing the entries that differ."""
    issue, day, entries = redemption.issue, redemption.withdrawal_day, _own_entries(redemption)
    wanted = {(pk, section): bonds[section] for pk, bonds in taken.items() for section in +bonds}
    wrong = []
    for entry in entries.filter(kind=Kind.REDEMPTION, reversal=None).iterator():
        place = (entry.from_account_id or 0, entry.from_section)
        if wanted.get(place) == entry.quantity:
            del wanted[place]
        else:
            wrong.append(entry)
    numbers = {
        pk: number
        for ids in batches({pk for pk, _section in wanted})
        for pk, number in Account.objects.filter(pk__in=ids).values_list("id", "number")
    }
    prefix, first = _prefix(redemption), entries.count() + 1
    movements = _reversals(actor, redemption, wrong)
    movements += [
        Movement(
            issue,
            Kind.REDEMPTION,
            day,
            quantity,
            f"{prefix}{serial}",
            numbers[pk],
            from_section=section,
            ground=redemption.document,
        )
        for serial, ((pk, section), quantity) in enumerate(wanted.items(), first)
    ]
    # Only a correction changes them once they are sealed, and it replaces those registers.
    post(actor, movements, behind_seal=day <= (sealed_through(issue) or date.min))


def bring_back(actor: Actor, redemption: EarlyRedemption, account: Account) -> None:
    """Gives a correction the account's withdrawn bonds. Its entry then has them allotted anew."""
    entries = _own_entries(redemption).filter(kind=Kind.REDEMPTION, reversal=None)
    own = list(entries.filter(from_account=account, from_section=Section.FREE))
    post(actor, _reversals(actor, redemption, own), behind_seal=True)


def _reversals(
    actor: Actor, redemption: EarlyRedemption, entries: list[Transfer]
) -> list[Movement]:
    """Bonds that have gone back to the issuer are first set awaiting return again."""
    issue = redemption.issue
    for ids in batches({each.from_account_id for each in entries} if redemption.payout else ()):
        duties = issue.returns.filter(line__payout=redemption.payout, account__in=ids)
        withdrawals.undo_returns(actor, issue, list(duties))
    return [reversal_of(entry, redemption.withdrawal_day) for entry in entries]


def _prefix(redemption: EarlyRedemption) -> str:
    return f"{redemption.issue.code}:{redemption.cause}:"


def _own_entries(redemption: EarlyRedemption) -> QuerySet[Transfer]:
    return redemption.issue.transfers.filter(
        date=redemption.withdrawal_day, reference__startswith=_prefix(redemption)
    )
