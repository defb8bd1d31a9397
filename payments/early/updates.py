"""How an early redemption follows the ledger, the registers, the terms and its own payment."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.language import stored_name
from depository.core.refusals import Refusal
from holders.ledger.planning import Entry
from holders.ledger.routes import Kind, Movement
from holders.ledger.rules import sealed_through
from holders.models import Register
from holders.models.journal import EARNING_SECTIONS, ISSUER_SECTIONS
from issues.duties import calendar
from issues.duties.occasions import Occasion, happened
from issues.models import Issue
from payments.early.allotment import allot, to_be_redeemed
from payments.early.execution import bring_back, reallot, take_register, withdraw
from payments.early.shares import shortened_periods
from payments.entitlements.lists import recompute
from payments.entitlements.totals import has_lines
from payments.models import EarlyRedemption, Payment, Payout, PayoutLine
from payments.models.early import in_force
from payments.settlement import withdrawals

State, Status = EarlyRedemption.State, PayoutLine.Status

_RESERVING = (Kind.RESERVATION, Kind.RESERVATION_END)


def withdraw_what_is_due(actor: Actor, issue: Issue, day: date) -> None:
    for redemption in in_force(issue).exclude(state=State.DONE):
        if redemption.withdrawal_day <= day:
            withdraw(actor, redemption)


def make_way(actor: Actor, issue: Issue, movements: Sequence[Movement]) -> None:
    """For a correction that takes bonds which were since redeemed early."""
    for account, since, _bonds in withdrawals.lacking_bonds(issue, movements):
        for redemption in in_force(issue).filter(state=State.DONE):
            if since < redemption.withdrawal_day:
                bring_back(actor, redemption, account)


def follow_entries(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    """An entry has the same outcome whether or not the scheduler got there before it."""
    redemptions = list(in_force(issue))
    if not redemptions:
        return
    sealed = sealed_through(issue) or date.min
    corrected_from = min(
        (each.date for each in entries if each.date <= sealed and each.kind not in _RESERVING),
        default=None,
    )
    for redemption in redemptions:
        _follow(actor, redemption, entries, corrected_from)


def _follow(
    actor: Actor, redemption: EarlyRedemption, entries: Sequence[Entry], corrected_from: date | None
) -> None:
    day = redemption.withdrawal_day
    # Freeing bonds changes nobody's share, and the redemption itself frees those that it needs.
    entries = [each for each in entries if each.kind != Kind.RESERVATION_END or each.date >= day]
    later = [entry for entry in entries if entry.date > redemption.record_date]
    if redemption.is_whole and any(map(_enters_circulation, later)):
        message = _("the whole issue leaves circulation under “%(redemption)s”")
        raise Refusal("trading_stopped", message % {"redemption": redemption}, field="date")
    if later or redemption.state != State.ANNOUNCED:
        _refuse_reserving(redemption, [entry for entry in entries if entry.date < day])
    if redemption.state != State.ANNOUNCED and any(entry.date < day for entry in entries):
        for payout in reallot(actor, redemption):
            # A correction goes on to replace these registers, and their lists follow that.
            if not (corrected_from and payout.register) or payout.register.date < corrected_from:
                recompute(actor, payout, is_correction=bool(corrected_from))
    if redemption.state != State.DONE and any(entry.date >= day for entry in later):
        withdraw(actor, redemption)
    elif later and redemption.state == State.ANNOUNCED:
        take_register(actor, redemption)


def _enters_circulation(entry: Entry) -> bool:
    return entry.from_section in ISSUER_SECTIONS and entry.to_section in EARNING_SECTIONS


def _refuse_reserving(redemption: EarlyRedemption, entries: Sequence[Entry]) -> None:
    """A buyback or conversion is refused when it is accepted, rather than at delivery."""
    if reserving := [entry for entry in entries if entry.kind == Kind.RESERVATION]:
        reserved = allot(redemption).reserved
        for entry in reserving:
            assert entry.from_account_id
            if excess := reserved.get(entry.from_account_id):
                raise to_be_redeemed(entry.from_account_id, entry.quantity - excess)


def follow_register(actor: Actor, old: Register, new: Register) -> None:
    """Disclosed owners take the place of a correspondent account in the claims too."""
    for redemption in in_force(new.issue).exclude(state=State.ANNOUNCED):
        record_dates = [period.record_date for period in shortened_periods(redemption)]
        if new.date in (redemption.record_date, *record_dates):
            for payout in reallot(actor, redemption):
                if payout.register is None:
                    recompute(actor, payout, is_correction=True)


def follow_terms(actor: Actor, issue: Issue) -> None:
    for redemption in in_force(issue):
        if redemption.date >= issue.maturity:
            message = _(
                "“%(redemption)s” must stay before maturity; name a later maturity, or cancel it"
                " first if it is not paid"
            )
            raise Refusal("bad_terms", message % {"redemption": redemption})
    restate_claims(actor, issue)


def restate_claims(actor: Actor, issue: Issue, *, is_correction: bool = False) -> None:
    for redemption in in_force(issue).exclude(state=State.ANNOUNCED):
        for payout in reallot(actor, redemption):
            recompute(actor, payout, is_correction=is_correction)


def wait_for_register(payout: Payout) -> None:
    """Until then nobody knows which bonds the period's list must leave out."""
    for redemption in in_force(payout.issue).filter(state=State.ANNOUNCED):
        if payout.period in [period.number for period in shortened_periods(redemption)]:
            message = _(
                "this list will lose the bonds of “%(redemption)s”;"
                " approve it once the register as of %(day)s is formed"
            )
            facts = {"redemption": redemption, "day": show(redemption.record_date)}
            raise Refusal("awaits_early_redemption", message % facts)


def note_payment(actor: Actor, payout: Payout) -> None:
    redemption = EarlyRedemption.objects.filter(payout=payout).first()
    if redemption is None or payout.state != Payout.State.PAID:
        return
    paid = Payment.objects.filter(line__payout=payout, state=Payment.State.PAID)
    day = paid.latest("paid_on").paid_on if paid.exists() else None
    calendar.fulfil(actor, redemption, "pay", reference=stored_name(payout), day=day)
    if redemption.is_refund and not has_lines(payout, Status.HELD):
        happened(actor, payout.issue, Occasion.REFUNDED, day or actor.today, redemption)
