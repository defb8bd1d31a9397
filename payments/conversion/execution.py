"""Carrying a conversion out, for every consent with a contract or for none."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import Count, Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.money import ZERO
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.ledger.rules import PARTY_LOOKUPS, Party, Rules, first_open_day
from holders.models import Section, TradingStop
from issues.decrees import current_calendar
from issues.duties import calendar as duties
from issues.models import Duty
from issues.pricing import bond_of, rates_required
from payments.conversion import consents, deadlines, invitations, offers, periods
from payments.entitlements import events
from payments.entitlements.return_duties import deadline_after, outstanding
from payments.models import BondReturn, Consent, Invitation, Offer, Payout


def contracted(offer: Offer) -> QuerySet[Consent]:
    return offer.consents.filter(state=Consent.State.CONTRACTED)


def totals(some: QuerySet[Consent]) -> dict[str, int]:
    return some.aggregate(
        holders=Count("id"), old=Sum("quantity", default=0), new=Sum("new_quantity", default=0)
    )


def unreturned(offer: Offer) -> int:
    """A duty to return may be split or inherited, but it has no line and keeps its deadline."""
    deadlines_set = offer.consents.values("bond_return__due_on")
    owed = outstanding(offer.issue).filter(line=None, due_on__in=deadlines_set)
    return owed.aggregate(bonds=Sum("quantity", default=0))["bonds"]


def barred(some: QuerySet[Consent], offer: Offer, today: date) -> Iterator[tuple[int, Problem]]:
    """The ids of the consents whose holders may no longer get the new bonds, each with why."""
    rules = Rules(offer.new_issue, current_calendar(), today)
    # This only spares reading a large offer whole; the ledger's rule decides.
    beyond_doubt = Q(
        account__holder__kind__in=offer.new_issue.holder_kinds, account__holder__country="BY"
    )
    lookups = [f"account__{name}" for name in PARTY_LOOKUPS]
    message = _("%(why)s; end consent No. %(number)s so that the others can convert")
    for pk, *party in some.exclude(beyond_doubt).order_by("id").values_list("id", *lookups):
        if problem := rules.receiver_problem(Kind.CONVERSION, Party(*party)):
            yield pk, Problem(problem.code, message % {"why": problem.message, "number": pk})


def pays_accrued(offer: Offer) -> bool:
    """On a period's end and at maturity, the period's list pays the income. A discount has none."""
    bond = bond_of(offer.issue)
    period = None if bond.discount else bond.period_on(offer.conversion_date)
    return period is not None and offer.conversion_date < period.end


def _figures(offer: Offer) -> Iterator[Figure]:
    offer.lock()
    sums = totals(contracted(offer))
    yield Figure(_("conversion date"), offer.conversion_date)
    yield Figure(_("holders"), sums["holders"])
    yield Figure(_("bonds to convert"), sums["old"])
    yield Figure(_("new bonds"), sums["new"])
    if pays_accrued(offer):
        with rates_required():
            income = bond_of(offer.issue).accrued(offer.conversion_date).amount
        yield Figure(
            _("income on conversion"), show_money(income * sums["old"], offer.issue.currency)
        )
    if bare := offer.consents.filter(state=Consent.State.RECEIVED).count():
        yield Figure(_("consents that lapse for want of a contract"), bare)
    last_chance = offer.invitations.filter(
        state=Invitation.State.WAITING, consent_by=offer.conversion_date
    )
    if silent := last_chance.count():
        yield Figure(_("holders who could still consent on the conversion date"), silent)


@controlled("conversion.execute", _("Execution of a conversion"), figures=_figures, subject="offer")
def execute(actor: Actor, *, offer: Offer) -> Offer:
    """Credits the new bonds, sets the old ones awaiting return, and lists their accrued income."""
    offer.lock()
    invitations.require_open(offer)
    day, taking_part = _posting_day(actor, offer), list(contracted(offer).order_by("id"))
    if not taking_part:
        raise Refusal("nothing_to_convert", str(_("no consent has its contract yet")))
    if ban := offer.issue.stops.filter(kind=TradingStop.Kind.BAN, first_day__lte=day).first():
        facts = {"first": show(ban.first_day), "why": ban.get_kind_display()}
        raise Refusal("trading_stopped", _("trading is stopped from %(first)s: %(why)s") % facts)
    refuse_if_any(problem for _consent_id, problem in barred(contracted(offer), offer, actor.today))
    consents.load_accounts(taking_part)
    _mark_converted(actor, offer, taking_part, day)
    post(actor, [_credit(offer, consent, day) for consent in taking_part])
    post(actor, [_withdrawal(offer, consent, day) for consent in taking_part])
    periods.settle(actor, offer, taking_part, day)
    if pays_accrued(offer):
        offer.payout = events.open_list(
            actor,
            offer.issue,
            Payout.Kind.CONVERSION,
            offer.conversion_date,
            ZERO,
            f"offer:{offer.pk}",
            [events.Share(each.account_id, each.quantity, 0) for each in taking_part],
            earns_through=offer.conversion_date,
            payment_date=day,
        )
        offer.save(update_fields=["payout"])
    duties.fulfil(actor, offer, "convert", reference=offer.document, day=day)
    offers.close(actor, offer, Offer.State.EXECUTED, day)
    title, due_on = _("Return the converted bonds"), deadline_after(day)
    duties.put(actor, offer.issue, "return", title, due_on, about=offer, party=Duty.Party.HOLDER)
    return offer


def _posting_day(actor: Actor, offer: Offer) -> date:
    last = deadlines.last_day_to_execute(offer.issue)
    if actor.today > last:
        message = _("the last day for this conversion was %(day)s") % {"day": show(last)}
        raise Refusal("offer_closed", message)
    earliest = max(offer.conversion_date, current_calendar().preceding(actor.today))
    day = max(first_open_day(issue, earliest) for issue in (offer.issue, offer.new_issue))
    if day > actor.today:
        message = _("the conversion can be entered from %(day)s on") % {"day": show(day)}
        raise Refusal("future_date", message)
    return day


def _mark_converted(actor: Actor, offer: Offer, some: Sequence[Consent], day: date) -> None:
    due_on = deadline_after(day)
    returns = [
        BondReturn(issue=offer.issue, account=each.account, quantity=each.quantity, due_on=due_on)
        for each in some
    ]
    BondReturn.objects.bulk_create(returns, batch_size=1000)
    for consent, duty in zip(some, returns, strict=True):
        consent.state, consent.ended_on, consent.bond_return = Consent.State.CONVERTED, day, duty
    consents.save_all(some, ["state", "ended_on", "bond_return"])
    consents.record_each(actor, _("Bonds converted"), some, ["quantity", "new_quantity"])


def _credit(offer: Offer, consent: Consent, day: date) -> Movement:
    return Movement(
        offer.new_issue,
        Kind.CONVERSION,
        day,
        consent.new_quantity,
        consents.reference(offer, consent, "credited"),
        to_account=consent.account.number,
        ground=_ground(consent),
    )


def _withdrawal(offer: Offer, consent: Consent, day: date) -> Movement:
    return Movement(
        offer.issue,
        Kind.REDEMPTION,
        day,
        consent.quantity,
        consents.reference(offer, consent, "converted"),
        consent.account.number,
        from_section=Section.RESERVED,
        ground=_ground(consent),
    )


def _ground(consent: Consent) -> str:
    return f"№ {consent.contract_number}, {show(consent.contract_date)}"
