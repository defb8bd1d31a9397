"""What a seller is paid, and on which list, so that each day of income is paid once."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.money import ZERO
from depository.core.refusals import Refusal
from holders.registers import is_closed
from issues.bonds.income import Bond, Income
from issues.bonds.schedule import Period
from issues.duties import calendar as duties
from issues.models import Issue
from issues.pricing import principal_of, rates_required, schedule_of
from issues.rates import RateRefusal
from payments.buybacks import payees
from payments.buybacks.timetable import Timetable, delivery_day, payment_day, timetable_of
from payments.entitlements import events
from payments.entitlements.revising import already_sent
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.totals import GONE, SETTLED, UNSENT, sum_up
from payments.models import Application, Buyback, Payout, PayoutLine

State = Application.State

CAUSE = "buyback"


@dataclass(frozen=True)
class Portion:
    """What one list pays on a bond, as fields of `Payout`. Equal portions share a list."""

    scheduled_on: date
    payment_date: date
    principal_per_bond: Decimal
    earns_through: date | None = None
    is_price: bool = False
    income_per_bond: Decimal = ZERO  # the part of an entered price that exceeds the nominal
    adds_rise: bool = False

    def list_values(self) -> dict[str, Any]:
        """A list that earns through a day works its income out itself."""
        values = dict(vars(self))
        if self.earns_through or self.adds_rise:
            del values["income_per_bond"]
        return values

    def income(self, bond: Bond) -> Income:
        earns = bool(self.earns_through)
        with rates_required():
            return bond.due_on(self.scheduled_on, earns=earns, redeems=self.adds_rise).income


def portions(
    application: Application, timetable: Timetable, schedule: tuple[Period, ...]
) -> list[Portion]:
    """The price, then any coupon that the seller earned and its register does not show."""
    through, delivered_on = timetable.earns_through, delivery_day(application, timetable)
    due_on = max(payment_day(application, timetable), delivered_on)
    issue, is_obliged = timetable.issue, application.basis != Application.Basis.AGREEMENT
    adds_rise = is_obliged and bool(issue.indexes_nominal)
    price = Portion(through, due_on, principal_of(issue, through), adds_rise=adds_rise)
    if (agreed := application.agreed_price) is not None:
        excess = max(agreed - issue.nominal, ZERO)
        price = Portion(
            through, due_on, agreed - excess, income_per_bond=excess, is_price=bool(excess)
        )
    elif _running_period(schedule, through):
        price = replace(price, earns_through=through, is_price=timetable.at_current_price)
    coupons = [
        Portion(period.end, period.payment_date, ZERO, period.end)
        for period in schedule
        if delivered_on <= period.record_date and period.end <= through
    ]
    last_paid = coupons and (coupons[-1].scheduled_on, coupons[-1].payment_date)
    if last_paid == (through, due_on) and not price.income_per_bond:
        price = replace(price, earns_through=coupons.pop().earns_through)
    return [price, *coupons]


def _running_period(schedule: tuple[Period, ...], day: date) -> Period | None:
    return next((period for period in schedule if period.start <= day < period.end), None)


def _overlapped_periods(application: Application) -> Iterator[Period]:
    """Those whose register shows the bonds, though they are sold before the period ends."""
    timetable = timetable_of(application)
    delivered_on = delivery_day(application, timetable)
    for period in schedule_of(application.issue, timetable.calendar):
        if period.record_date < delivered_on and timetable.earns_through < period.end:
            yield period


def check_coupon_list(actor: Actor, application: Application) -> None:
    """Refuses a date whose price includes income that an approved list already pays."""
    issue = application.issue
    for period in _overlapped_periods(application):
        payout = issue.payouts.filter(period=period.number).first()
        if payout and payout.is_frozen:
            message = _(
                "“%(list)s” is approved and pays the income on these bonds, so the price cannot"
                " include it; choose a date from %(end)s, or take that approval back"
            )
            facts = {"list": payout, "end": show(period.end)}
            raise Refusal("already_approved", message % facts, field="day")
        if issue.serviced_from <= period.record_date and is_closed(actor, period.record_date):
            # Only the list can tell whether it shows these bonds on this account.
            with suppress(RateRefusal):
                compute_payout(actor, issue, period.number)


def adjust_coupon(actor: Actor, application: Application) -> None:
    """Keeps the bonds off a coupon list for as long as their price is to include that income.

    It starts at acceptance, since the coupon may be sent before the bonds are delivered.
    """
    issue, cause = application.issue, application.reference("coupon")
    is_selling = application.state in (State.ACCEPTED, *Application.SOLD)
    periods = _overlapped_periods(application) if is_selling else ()
    wanted = {period.number: -application.quantity for period in periods}
    claimed = {
        each.period: each.quantity for each in issue.claims.filter(cause=cause) if each.period
    }
    for number in sorted({*wanted, *claimed}):
        if wanted.get(number) != claimed.get(number):
            share = events.Share(application.account_id, wanted.get(number, 0), 0)
            events.adjust_period(actor, issue, number, cause, [share])


@transaction.atomic
def list_delivered(actor: Actor, buyback: Buyback) -> None:
    """Puts the delivered bonds on lists. A list that was approved takes no more."""
    issue = buyback.issue
    issue.lock()
    schedule = schedule_of(issue)
    sellers: dict[Portion, list[Application]] = defaultdict(list)
    for application in buyback.applications.filter(state=State.DELIVERED, payouts=None):
        for portion in portions(application, timetable_of(application), schedule):
            sellers[portion].append(application)
    unapproved = Payout.objects.filter(applications__buyback=buyback, is_frozen=False)
    for portion, applications in sellers.items():
        values = portion.list_values()
        lists = list(unapproved.filter(**values).distinct())
        added: dict[Payout, list[Application]] = defaultdict(list)
        for application in applications:
            payout = next((each for each in lists if payees.can_join(each, application)), None)
            if payout is None:
                payout = events.open_list(
                    actor, issue, Payout.Kind.BUYBACK, cause=CAUSE, shares=[], **values
                )
                lists.append(payout)
            payout.applications.add(application)
            added[payout].append(application)
        for payout, joined in added.items():
            payees.undirect(payout, joined)
            _refill(actor, payout)
            payees.direct(actor, payout, joined)


def take_off_lists(actor: Actor, application: Application) -> None:
    for payout in application.payouts.all():
        payout.applications.remove(application)
        if payout.is_frozen or payout.applications.exists():
            _refill(actor, payout)
            if not payout.applications.filter(account=application.account_id).exists():
                _drop_instalments(payout, application)
        else:
            events.discard(actor, payout)


def _drop_instalments(payout: Payout, application: Application) -> None:
    """They have no bonds, so taking the claims off does not reach them."""
    own = payout.lines.filter(account=application.account_id, quantity=0, redeemed=0)
    if own.filter(status__in=GONE).exists():
        raise already_sent(application.account, payout)
    if own.filter(status__in=UNSENT).update(status=PayoutLine.Status.CANCELLED):
        sum_up(payout)


def _refill(actor: Actor, payout: Payout) -> None:
    shares = [
        events.Share(account, quantity, quantity if payout.principal_per_bond else 0)
        for account, quantity in payout.applications.values_list("account", "quantity")
    ]
    events.set_shares(actor, payout, CAUSE, shares)


def out_of_step(issue: Issue) -> QuerySet[Application]:
    """Those whose money has all been paid since, or has come back from the bank."""
    unpaid = PayoutLine.objects.filter(
        payout__applications=OuterRef("pk"), account=OuterRef("account")
    ).exclude(status__in=SETTLED)
    listed = Payout.objects.filter(applications=OuterRef("pk"))
    own = Application.objects.filter(buyback__issue=issue)
    return own.filter(Exists(unpaid), state=State.PAID) | own.filter(
        Exists(listed), ~Exists(unpaid), state=State.DELIVERED
    )


@transaction.atomic
def follow_payments(actor: Actor, issue: Issue) -> None:
    issue.lock()
    for application in out_of_step(issue):
        if application.state == State.PAID:
            event = _("Payment returned by the bank")
            audit.save(actor, event, application, {"state": State.DELIVERED})
        else:
            audit.save(actor, _("Bonds paid for"), application, {"state": State.PAID})
            duties.fulfil(actor, application, "payment")
