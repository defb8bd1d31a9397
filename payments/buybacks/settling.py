"""An application's bonds: reserved on acceptance, then delivered or freed."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core import audit
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.printing.form import LANGUAGE
from depository.core.refusals import Refusal
from holders.ledger.positions import available
from holders.ledger.posting import post_one
from holders.ledger.routes import Kind, Movement
from holders.ledger.rules import Rules, sealed_through
from holders.models import Section, Transfer
from issues.bonds.calendar import DAY
from issues.decrees import current_calendar
from issues.duties import calendar as duties
from issues.models import Issue
from issues.rates import RateRefusal
from payments.buybacks import money
from payments.buybacks.timetable import delivery_day, payment_day, timetable_of
from payments.models import Application

State = Application.State


def reserve(actor: Actor, application: Application) -> None:
    """Follows acceptance. If the day of delivery has come, the bonds go on at once."""
    issue, timetable = application.issue, timetable_of(application)
    rules = Rules(issue, timetable.calendar, actor.today)
    days = [delivery_day(application, timetable)]
    if application.basis == Application.Basis.AGREEMENT:
        days.append(timetable.date)
    for day in days:
        if stop := rules.stop_on(_delivery_kind(application), day):
            raise Refusal("trading_stopped", stop, field="day")
    day = min(timetable.calendar.preceding(actor.today), timetable.deliver_by)
    application.reservation = _post(actor, application, Kind.RESERVATION, day, application.quantity)
    application.save(update_fields=["reservation"])
    money.check_coupon_list(actor, application)
    money.adjust_coupon(actor, application)
    duties.put(
        actor,
        issue,
        "payment",
        _("Pay for the bonds bought back"),
        payment_day(application, timetable),
        about=application,
    )
    deliver_if_due(actor, application)


def deliver_if_due(actor: Actor, application: Application) -> None:
    day = delivery_day(application, timetable_of(application))
    if is_deliverable(application) and day <= actor.today:
        _deliver(actor, application, day)
        with suppress(RateRefusal):  # the scheduler lists them once the rate is on file
            money.list_delivered(actor, application.buyback)


def end(
    actor: Actor,
    application: Application,
    event: StrOrPromise,
    state: str,
    reason: str,
    day: date,
    *,
    by_law: bool = False,
) -> None:
    """Any ending but payment: the bonds are freed, and go back on their coupon's list."""
    was_reserved = application.state == State.ACCEPTED
    audit.save(actor, event, application, {"state": state, "reason": reason, "ended_on": day})
    money.adjust_coupon(actor, application)
    if was_reserved:
        free(actor, application, application.quantity, day, by_law=by_law)
    duties.drop(actor, application)


def reduce(
    actor: Actor, application: Application, lost: int, day: date, *, by_law: bool = False
) -> None:
    """Takes bonds out of an accepted application, for an early redemption or for the law."""
    if by_law:
        event = _("Reduced by an arrest, a court order or an inheritance")
        values = {"taken_by_law": application.taken_by_law + lost}
    else:
        event = _("Reduced by an early redemption")
        values = {"redeemed": application.redeemed + lost}
    audit.save(actor, event, application, {"quantity": application.quantity - lost, **values})
    money.adjust_coupon(actor, application)
    free(actor, application, lost, day, by_law=by_law)


def free(
    actor: Actor, application: Application, quantity: int, day: date, *, by_law: bool = False
) -> None:
    """The law gets the bonds on the very day, which in a correction lies behind a register."""
    issue, calendar = application.issue, current_calendar()
    assert application.reservation
    if not by_law:
        day = max(calendar.preceding(day), application.reservation.date)
        day = calendar.following(max(day, sealed_through(issue) or day))
        quantity = min(quantity, available(issue, application.account, Section.RESERVED, day))
    if quantity:
        _post(actor, application, Kind.RESERVATION_END, day, quantity, behind_seal=by_law)


def lapse(
    actor: Actor, application: Application, reason: str, day: date, *, by_law: bool = False
) -> None:
    end(actor, application, _("Application lapsed"), State.LAPSED, reason, day, by_law=by_law)


def open_applications(issue: Issue) -> QuerySet[Application]:
    own = Application.objects.filter(buyback__issue=issue, state__in=Application.OPEN)
    return own.select_related("buyback__issue", "account__holder").order_by("id")


def due_by(issue: Issue, through: date) -> Iterator[tuple[date, Application]]:
    """Each open application that is to be delivered or to lapse by then, with its day."""
    calendar = current_calendar()
    for application in open_applications(issue):
        timetable = timetable_of(application, calendar)
        if is_deliverable(application):
            day = timetable.deliver_by
            day = delivery_day(application, timetable) if day <= through else day
        else:
            # One that was put on file after its time has the rest of that day.
            day = calendar.following(max(last_day(application), application.entered_on) + DAY)
        if day <= through:
            yield day, application


def last_day(application: Application) -> date:
    """By when the original, or else the acceptance, must come."""
    timetable = timetable_of(application)
    if application.awaits_original:
        return timetable.original_by(application.received_on)
    return timetable.deliver_by


@transaction.atomic
def catch_up(actor: Actor, issue: Issue, through: date) -> None:
    """Delivers and lapses in date order, each on its own day however late this runs."""
    issue.lock()
    for day, application in sorted(due_by(issue, through), key=lambda due: due[0]):
        # The reason is kept, and printed in letters.
        with translation.override(LANGUAGE):
            reason = _try_delivery(actor, application, day)
        if reason:
            lapse(actor, application, reason, day)


def _try_delivery(actor: Actor, application: Application, day: date) -> str | None:
    """Why the bonds cannot be delivered, if they cannot."""
    facts = {"day": show(last_day(application))}
    if application.awaits_original:
        return _("The original did not arrive by %(day)s.") % facts
    if application.state == State.RECEIVED:
        return _("It was not accepted, so the bonds were not delivered by %(day)s.") % facts
    try:
        with transaction.atomic():
            _deliver(actor, application, day)
    except Refusal as refusal:
        application.refresh_from_db()
        return _("The bonds could not be delivered: %(why)s.") % {
            "why": refusal.problems[0].message
        }
    return None


def _deliver(actor: Actor, application: Application, day: date) -> None:
    entry = _post(actor, application, _delivery_kind(application), day, application.quantity)
    values = {"state": State.DELIVERED, "delivery": entry}
    audit.save(actor, _("Bonds delivered to the issuer"), application, values)
    money.adjust_coupon(actor, application)  # a decree may have moved the day since acceptance


def is_deliverable(application: Application) -> bool:
    return application.state == State.ACCEPTED and not application.awaits_original


def _delivery_kind(application: Application) -> str:
    """A trade stops for a coupon; what the issuer is obliged to buy does not."""
    is_trade = application.basis == Application.Basis.AGREEMENT
    return Kind.AGREED_BUYBACK if is_trade else Kind.BUYBACK


def _post(
    actor: Actor,
    application: Application,
    kind: str,
    day: date,
    quantity: int,
    *,
    behind_seal: bool = False,
) -> Transfer:
    with translation.override(LANGUAGE):
        ground = application.contract or str(application)
    # A reservation may end in parts, each of which leaves fewer bonds in it.
    left = application.quantity if application.state == State.ACCEPTED else 0
    step = f"{kind}:{left}" if kind == Kind.RESERVATION_END else kind
    movement = Movement(
        application.issue,
        kind,
        day,
        quantity,
        application.reference(step),
        application.account.number,
        from_section=Section.FREE if kind == Kind.RESERVATION else Section.RESERVED,
        ground=ground,
    )
    return post_one(actor, movement, behind_seal=behind_seal)
