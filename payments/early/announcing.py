"""Announcing an early redemption, and calling it off."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import date_problems
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders.ledger.posting import post_one
from holders.ledger.routes import Kind, Movement
from holders.ledger.rules import sealed_through
from holders.models import Account, Section, TradingStop
from holders.models.journal import EARNING_SECTIONS
from issues.decrees import current_calendar
from issues.duties import calendar
from issues.duties.occasions import Occasion, happened
from issues.models import Issue
from issues.pricing import principal_of
from payments.early import checks
from payments.early.execution import adjusted_periods, catch_up, post_withdrawals
from payments.entitlements import events
from payments.models import EarlyRedemption

Ground, State = EarlyRedemption.Ground, EarlyRedemption.State


def _figures(
    issue: Issue,
    ground: str,
    document: str,
    decided_on: date,
    notified_on: date,
    day: date,
    wanted: int | None = None,
    accounts: Sequence[Account] = (),
    record_date: date | None = None,
    notice_days: int | None = None,
) -> Iterator[Figure]:
    issue.lock()
    refuse_if_any(checks.ground_problems(issue, ground))
    yield Figure(_("ground"), Ground(ground))
    yield Figure(_("document"), document)
    yield Figure(_("date of the decision"), decided_on)
    yield Figure(_("holders are notified on"), notified_on)
    yield Figure(_("last day for the notice"), _notice_by(issue, day, notice_days))
    yield Figure(_("record date"), checks.record_date_of(issue, day, record_date))
    yield Figure(_("date of redemption"), day)
    for account in accounts:
        yield Figure(_("all the bonds on account"), account)
    if not accounts:
        yield Figure(_("bonds to redeem"), _("the whole issue") if wanted is None else wanted)


@controlled(
    "early.announce", _("Announcement of an early redemption"), figures=_figures, subject="issue"
)
def announce(
    actor: Actor,
    *,
    issue: Issue,
    ground: str,
    document: str,
    decided_on: date,
    notified_on: date,
    day: date,
    wanted: int | None = None,
    accounts: Sequence[Account] = (),
    record_date: date | None = None,
    notice_days: int | None = None,
) -> EarlyRedemption:
    """Redeems `wanted` bonds pro rata, or all those on objectors' `accounts`, or the whole issue.

    `record_date` and `notice_days`, in working days, are for terms that give none.
    """
    issue.lock()
    refuse_if_any(checks.ground_problems(issue, ground))
    redemption = EarlyRedemption(
        issue=issue,
        ground=ground,
        document=document.strip(),
        decided_on=decided_on,
        notified_on=notified_on,
        notice_by=_notice_by(issue, day, notice_days),
        record_date=checks.record_date_of(issue, day, record_date),
        date=day,
        wanted=wanted,
        is_whole=wanted is None and not accounts,
        principal_per_bond=principal_of(issue, day),
    )
    refuse_if_any(
        [
            *checks.problems(actor, redemption),
            *_notice_problems(redemption),
            *_volume_problems(redemption, accounts),
        ]
    )
    redemption.stop = issue.stops.create(
        kind=TradingStop.Kind.EARLY_REDEMPTION,
        first_day=redemption.record_date,
        last_day=None if redemption.is_whole else day,
        ground=redemption.document,
    )
    redemption.save()
    redemption.accounts.set(accounts)
    figures = [Figure(_("ground"), Ground(ground)), Figure(_("document"), redemption.document)]
    audit.record(actor, _("Early redemption announced"), redemption, figures)
    happened(actor, issue, Occasion.EARLY_REDEMPTION_DECIDED, decided_on, redemption)
    title = _("Notify holders of the date and volume of the early redemption")
    calendar.put(actor, issue, "notice", title, redemption.notice_by, about=redemption)
    if notified_on < actor.today:
        calendar.fulfil(actor, redemption, "notice", reference=document, day=notified_on)
    title = _("Pay for the bonds that are redeemed early")
    calendar.put(actor, issue, "pay", title, redemption.withdrawal_day, about=redemption)
    catch_up(actor, redemption)
    return redemption


def _notice_by(issue: Issue, day: date, entered: int | None) -> date:
    days = entered if issue.early_notice_days is None else issue.early_notice_days
    if days is None:
        message = _("the terms set no period of notice; enter the one in the issuer's decision")
        raise Refusal("missing_value", str(message), field="notice_days")
    if not 0 <= days <= 400:
        raise Refusal("bad_value", str(_("enter from 0 to 400 days")), field="notice_days")
    return current_calendar().working_days_before(day, days)


def _notice_problems(redemption: EarlyRedemption) -> Iterator[Problem]:
    assert redemption.notified_on
    assert redemption.notice_by
    yield from date_problems(redemption.notified_on, "notified_on", earliest=redemption.decided_on)
    if redemption.notified_on > redemption.notice_by:
        message = _(
            "for a redemption on %(day)s holders must be notified by %(last)s;"
            " redeem on a later date"
        )
        facts = {"day": show(redemption.date), "last": show(redemption.notice_by)}
        yield Problem("short_notice", message % facts, field="notified_on")


def _volume_problems(redemption: EarlyRedemption, accounts: Sequence[Account]) -> Iterator[Problem]:
    held = redemption.issue.balances.filter(section__in=EARNING_SECTIONS, quantity__gt=0)
    is_objection = redemption.ground == Ground.OBJECTION
    if is_objection and redemption.wanted is not None:
        message = _("an objection is met by redeeming the objectors' bonds or the whole issue")
        yield Problem("bad_value", str(message), field="wanted")
    elif accounts and not is_objection:
        message = _("particular holders' bonds are redeemed only after their objection")
        yield Problem("bad_value", str(message), field="accounts")
    else:
        total = held.aggregate(bonds=Sum("quantity", default=0))["bonds"]
        yield from checks.quantity_problems(redemption.wanted, total)
    holding = set(held.filter(account__in=accounts).values_list("account", flat=True))
    for account in accounts:
        if account.pk not in holding:
            message = _("account %(number)s holds no bonds of this issue")
            yield Problem("insufficient_bonds", message % vars(account), field="accounts")


def _bought_back_figures(issue: Issue, **values: Any) -> Iterator[Figure]:
    yield Figure(_("document"), values["document"])
    yield Figure(_("date of the decision"), values["decided_on"])
    yield Figure(_("date of redemption"), values["day"])
    yield Figure(_("bonds to redeem"), values["quantity"])


@controlled(
    "early.bought_back",
    _("Early redemption of bought-back bonds"),
    figures=_bought_back_figures,
    subject="issue",
)
def redeem_bought_back(
    actor: Actor, *, issue: Issue, document: str, decided_on: date, day: date, quantity: int
) -> EarlyRedemption:
    """The issuer's own bonds need no notice, register or money: they are annulled at once."""
    issue.lock()
    redemption = EarlyRedemption(
        issue=issue,
        state=State.DONE,
        ground=Ground.BOUGHT_BACK,
        document=document.strip(),
        decided_on=decided_on,
        record_date=day,
        date=day,
        withdrawn_on=day,
        is_whole=False,
        principal_per_bond=issue.nominal,
    )
    refuse_if_any(checks.decision_problems(actor, redemption))
    redemption.save()
    reference = f"{issue.code}:{redemption.cause}"
    details: dict[str, Any] = {"from_section": Section.BOUGHT_BACK, "ground": redemption.document}
    post_one(actor, Movement(issue, Kind.ANNULMENT, day, quantity, reference, **details))
    audit.save(
        actor, _("Early redemption of bought-back bonds"), redemption, {"quantity": quantity}
    )
    happened(actor, issue, Occasion.REDEEMED, day, redemption)
    return redemption


def cancellation_problem(redemption: EarlyRedemption) -> Problem | None:
    sealed, withdrawn_on = sealed_through(redemption.issue), redemption.withdrawn_on
    if redemption.state == State.CANCELLED or redemption.ground == Ground.BOUGHT_BACK:
        return Problem("already_decided", str(_("there is nothing left to cancel")))
    for payout in (redemption.payout, redemption.coupon_list):
        if payout and payout.is_frozen:
            return next(events.discarding_problems(payout))
    if withdrawn_on and sealed and withdrawn_on <= sealed:
        message = _("the register as of %(sealed)s was formed without these bonds")
        return Problem("register_sealed", message % {"sealed": show(sealed)})
    return None


def _cancellation_figures(redemption: EarlyRedemption, reason: str) -> Iterator[Figure]:
    redemption.lock()
    yield Figure(_("state"), State(redemption.state))
    yield Figure(_("reason"), reason)


@controlled(
    "early.cancel",
    _("Cancellation of an early redemption or refund"),
    figures=_cancellation_figures,
    subject="redemption",
)
def cancel(actor: Actor, *, redemption: EarlyRedemption, reason: str) -> EarlyRedemption:
    """Undoes everything but the register, which stays on file."""
    redemption.lock()
    refuse_if_any(filter(None, [cancellation_problem(redemption)]))
    lists, stop = [redemption.payout, redemption.coupon_list], redemption.stop
    redemption.state, redemption.payout, redemption.stop = State.CANCELLED, None, None
    redemption.save()
    for payout in filter(None, lists):
        events.discard(actor, payout)
    if stop:
        stop.delete()
    if redemption.withdrawn_on:
        post_withdrawals(actor, redemption, {})
    for number in adjusted_periods(redemption):
        events.adjust_period(actor, redemption.issue, number, redemption.cause, [])
    calendar.drop(actor, redemption)
    audit.record(actor, _("Called off"), redemption, [Figure(_("reason"), reason)])
    return redemption
