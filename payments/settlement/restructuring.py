"""An amendment that reschedules money which is already on a list.

A list whose period keeps its dates stays, and loses the nominal if maturity has moved on. Any
other is superseded: it keeps what was paid, and the period gets a new list on its new record date.
Either way the penalty that has run is fixed, and part payments count against the later lists.
"""

from collections import Counter, defaultdict
from contextlib import suppress
from datetime import date
from fractions import Fraction

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import approvals, sql
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.language import in_office_language
from depository.core.money import BYN, ZERO, round_half_up
from depository.core.refusals import Refusal
from holders.ledger.routes import ROUTES, Kind, Stopped
from holders.models import TradingStop
from issues.bonds.coupons import RateMissing
from issues.bonds.income import Bond
from issues.bonds.schedule import Period
from issues.models import Issue, TermsVersion
from issues.pricing import bond_of
from issues.terms.storing import checked_terms
from payments.entitlements import (
    amounts,
    carriers,
    departures,
    earlier_terms,
    events,
    heirs,
    lateness,
    prepayments,
    sent_income,
    supplementary,
    withdrawn_holds,
)
from payments.entitlements.claims import claims_of
from payments.entitlements.lists import basis_of, note_change, recompute, would_change_approved
from payments.entitlements.revising import revise
from payments.entitlements.succession import Cause
from payments.entitlements.totals import UNPAID, UNSENT, has_lines, has_money_left, live_lines
from payments.models import BondReturn, LineEvent, Payment, Payout, PayoutLine
from payments.settlement import approving

CAUSE = "restructured"
Status = PayoutLine.Status
_TRADES = [kind for kind, route in ROUTES.items() if route.stopped is Stopped.ALWAYS]
_STOPPED = [kind for kind, route in ROUTES.items() if route.stopped is not Stopped.NEVER]


def reschedule(actor: Actor, issue: Issue) -> None:
    version, bond = issue.versions.latest("number"), bond_of(issue)
    periods = {period.number: period for period in bond.schedule}
    _fix_at_old_rate(issue, version)
    moving: list[tuple[Payout, Period | None]] = []
    for payout in issue.payouts.exclude(period=None).order_by("period"):
        assert payout.register
        period = periods.get(payout.period or 0)
        dates = period and (period.end, period.record_date)
        keeps_dates = dates == (payout.scheduled_on, payout.register.date)
        loses_nominal = payout.kind == Payout.Kind.REDEMPTION and not (period and period.is_last)
        if keeps_dates and _is_in_default(payout, version) and not has_money_left(payout):
            _follow_new_income(actor, payout, bond, version)
        if keeps_dates and period and period.is_last and payout.kind == Payout.Kind.COUPON:
            _check_same_holders(payout)
            if has_money_left(payout) and _is_last_again(payout):
                moving.append((payout, None))
                prepayments.forget_deducted(payout)
        if keeps_dates and not loses_nominal:
            continue
        lists = [payout, *_supplementary(payout)]
        if any(has_lines(x, *UNPAID, Status.HELD) for x in lists) or not has_money_left(payout):
            moving.append((payout, period if keeps_dates else None))
            prepayments.forget_deducted(payout)
    superseded = {payout.scheduled_on for payout, staying in moving if not staying}
    earlier_terms.keep_for_paid_events(issue, version, superseded)
    for payout, staying in moving:
        _reschedule_list(actor, payout, staying, version)
    departures.leave_off_new_lists(issue, bond)
    _check_prepaid_income(issue, bond)


def _is_last_again(payout: Payout) -> bool:
    """Whether this coupon list was the redemption before periods that are now taken back."""
    lost_nominal = payout.lines.filter(events__kind=LineEvent.Kind.RESCHEDULED)
    return payout.scheduled_on == payout.issue.maturity and lost_nominal.exists()


def _check_same_holders(payout: Payout) -> None:
    """A redemption list follows only the law, so it would pay for bonds that were since sold."""
    assert payout.register
    later = payout.issue.transfers.filter(date__gt=payout.register.date, reversal=None)
    if entry := later.filter(kind__in=_STOPPED).order_by("date").last():
        message = _(
            "entry “%(entry)s” of %(day)s has moved bonds since the register of “%(list)s”;"
            " give the last period a record date after that entry"
        )
        facts = {"entry": entry, "day": show(entry.date), "list": payout}
        raise Refusal("bad_terms", message % facts)


def _supplementary(payout: Payout) -> list[Payout]:
    lists = payout.issue.payouts.filter(kind=Payout.Kind.SUPPLEMENTARY, superseded_on=None)
    return list(lists) if payout.kind == Payout.Kind.REDEMPTION else []


def _follow_new_income(actor: Actor, payout: Payout, bond: Bond, version: TermsVersion) -> None:
    """An overdue list takes an amended income. The penalty on the old one is fixed first."""
    if basis_of(payout, bond)["income_per_bond"] == payout.income_per_bond:
        return
    late, running = lateness.Lateness(payout.issue), payout.lines.filter(status__in=UNPAID)
    day = version.date
    lateness.fix([late.penalty(line, late.of_line(line, day), day) for line in running])
    if payout.payment_date < version.date:
        running.exclude(due_on__gte=version.date).update(due_on=version.date)
    if approving.can_reopen(payout):
        approving.unfreeze(actor, payout, version.ground)


def _check_prepaid_income(issue: Issue, bond: Bond) -> None:
    """An amendment never takes back what was paid."""
    paid: dict[tuple[Period, int], Fraction] = defaultdict(Fraction)
    for row in issue.prepayments.filter(is_nominal=False).select_related("source__issue"):
        period = bond.period_on(row.source.scheduled_on)
        if period is None or period.is_last:
            continue  # there the excess comes off the nominal
        rows = issue.prepayments.filter(source=row.source, account=row.account_id, is_nominal=False)
        bonds = sum(rows.values_list("bonds", flat=True))
        paid[period, row.account_id] += Fraction(row.amount) / bonds
        with suppress(RateMissing):
            if round_half_up(paid[period, row.account_id]) > bond.income(period).amount:
                message = _(
                    "“%(list)s” has already paid more income than the amended period earns;"
                    " leave that period at least as large"
                )
                raise Refusal("bad_terms", message % {"list": row.source})


def _is_in_default(payout: Payout, version: TermsVersion) -> bool:
    cancelled = payout.dispatches.exclude(cancelled_on=None)
    return payout.payment_date <= version.date or cancelled.exists()


def _reschedule_list(
    actor: Actor, payout: Payout, staying: Period | None, version: TermsVersion
) -> None:
    issue, later = payout.issue, _supplementary(payout)
    for each in (payout, *later):
        _check_reschedulable(each, version)
    _check_income_is_settled(payout, stays=bool(staying))
    is_coupon = payout.kind == Payout.Kind.COUPON and not _is_last_again(payout)
    if is_coupon and not has_lines(payout, *UNPAID) and has_money_left(payout):
        raise would_change_approved(payout)  # a coupon that is paid, but for held money
    for each in (payout, *later):
        sides = ["principal"] if staying and each is payout else amounts.SIDES
        carriers.absorb(each, sides, version.date)
    if staying:
        _drop_nominal(actor, payout, staying, version)
    else:
        _supersede(actor, payout, version)
    for each in later:
        _supersede(actor, each, version)
    _stop_trading(issue, payout, version)


def _check_reschedulable(payout: Payout, version: TermsVersion) -> None:
    if payout.is_frozen and not _is_in_default(payout, version) and not has_money_left(payout):
        raise would_change_approved(payout)
    on_their_way = Payment.objects.filter(line__payout=payout, state=Payment.State.SENT)
    if payment := on_their_way.first():
        message = _(
            "batch %(batch)s of “%(list)s” is on its way; first mark it as paid, or cancel it"
        )
        raise Refusal("already_approved", message % {"batch": payment.dispatch, "list": payout})


def _check_income_is_settled(payout: Payout, *, stays: bool) -> None:
    if payout.awaits_income and has_money_left(payout):
        message = _("the income of “%(list)s” is not yet known; enter its rate first")
        raise Refusal("rate_missing", message % {"list": payout})
    # A coupon cannot keep an indexed nominal's rise: the new redemption would pay it again.
    if stays and payout.due_per_bond.income.rise and has_money_left(payout):
        message = _(
            "“%(list)s” is part paid, and its income includes the rise of the nominal;"
            " lengthen the last period instead of adding periods"
        )
        raise Refusal("bad_terms", message % {"list": payout})


def _drop_nominal(actor: Actor, payout: Payout, period: Period, version: TermsVersion) -> None:
    """The redemption list becomes that of a coupon. Its income stays with whoever it is owed to."""
    issue, paid_for = payout.issue, _paid_for(payout)
    if approving.can_reopen(payout):
        approving.unfreeze(actor, payout, version.ground)
    income_before, prepaid = _income_bonds(payout), prepayments.Prepaid(payout)
    _forget_nominal_claims(issue, period.number)
    payout.kind = Payout.Kind.COUPON
    moved = _income_bonds(payout)
    moved.subtract(income_before)
    shares = [events.Share(account, -bonds, 0) for account, bonds in moved.items()]
    shares += [events.Share(each.account_id, 0, each.redeemed, each.part) for each in paid_for]
    events.replace_claims(issue, CAUSE, shares, period=period.number)
    revise(payout, is_correction=True, cause=Cause(version.date, is_rescheduling=True))
    prepaid.record()
    for line in _paid_for(payout).filter(redeemed__gt=0):
        in_byn = payout.per_bond(BYN) if issue.currency != BYN else None
        nominal = payout.principal_per_bond * line.redeemed
        amounts.shift(line, "principal", nominal, in_byn and in_byn[0] * line.redeemed)
        line.save()
    if payout.is_frozen:
        # Instalments have paid all the income of these.
        empty = payout.lines.filter(status__in=UNSENT, principal=0, income=0)
        empty.exclude(pay_amount=None).update(pay_amount=0)
        empty.update(status=Status.PAID, hold="")
    recompute(actor, payout, is_correction=True, basis={"principal_per_bond": ZERO})


def _supersede(actor: Actor, payout: Payout, version: TermsVersion) -> None:
    issue, number, paid_for = payout.issue, payout.period, list(_paid_for(payout))
    payout.carried_lines.filter(status__in=UNSENT).update(carried_by=None)
    prepaid = prepayments.Prepaid(payout)
    shares = [events.Share(x.account_id, x.quantity, x.redeemed, x.part) for x in paid_for]
    shares += [
        events.Share(x.account_id, -x.quantity, -x.redeemed) for x in payout.overpayments.all()
    ]
    # By account: bonds whose income this list has paid, and that are still in circulation.
    in_circulation = departures.by_account(_paid_for(payout), "account", "quantity")
    redeemed = departures.by_account(_paid_for(payout), "account", "redeemed")
    if number:
        period = bond_of(issue).period_on(payout.scheduled_on)
        left, on_list = departures.left_with_income(payout, period), _income_bonds(payout)
        for account, bonds in ((left | redeemed) & on_list).items():
            covered = min(bonds, in_circulation[account])
            in_circulation[account] -= covered
            shares.append(events.Share(account, bonds - covered, 0))
        departures.check_not_resold(payout, period)
        _forget_nominal_claims(issue, number)
    payout.claims.all().delete()
    counted = [events.Share(pk, bonds, 0) for pk, bonds in (+in_circulation).items()]
    shares += [each._replace(quantity=-each.quantity) for each in counted]
    events.replace_claims(issue, CAUSE, shares, payout=payout)
    events.replace_claims(issue, prepayments.CAUSE, counted, payout=payout)
    payout.period, payout.superseded_on = None, version.date
    payout.terms_version = version.number - 1
    payout.save()
    revise(payout, is_correction=True, cause=Cause(version.date, is_rescheduling=True))
    for account, bonds in (+in_circulation).items():
        prepaid.add(account, "income", bonds, payout.income_per_bond * bonds)
    prepaid.record()
    with in_office_language():
        reason = str(_("List superseded"))
    for request in approvals.waiting(payout):
        approvals.reject(actor, request, reason)
    if not payout.lines.exclude(status=Status.CANCELLED).exists():
        payout.is_frozen, payout.earns_through = True, None
    note_change(actor, payout, _("List superseded"))


def _paid_for(payout: Payout) -> QuerySet[PayoutLine]:
    """The lines that stay as they are: paid ones, and returned ones whose bonds are withdrawn."""
    withdrawn = BondReturn.objects.filter(line=OuterRef("pk"), is_withdrawn=True)
    return live_lines(payout).filter(Q(status=Status.PAID) | Exists(withdrawn))


def _income_bonds(payout: Payout) -> Counter[int]:
    claims, parameters = claims_of(payout)
    query = f"SELECT account_id, SUM(quantity) AS bonds FROM ({claims}) claims GROUP BY account_id"
    return Counter({row["account_id"]: int(row["bonds"]) for row in sql.select(query, parameters)})


def _forget_nominal_claims(issue: Issue, number: int) -> None:
    """Early redemptions, consents and buybacks restate theirs later in the amendment."""
    claims = issue.claims.filter(period=number)
    causes = [supplementary.CAUSE, sent_income.CAUSE, withdrawn_holds.CAUSE, heirs.CAUSE, CAUSE]
    claims.filter(cause__in=causes).delete()
    claims.update(redeemed=0)


def _stop_trading(issue: Issue, payout: Payout, version: TermsVersion) -> None:
    """A part-paid bond is worth less than the terms say, so it is not sold until it is paid."""
    prepaid = issue.prepayments.filter(source__scheduled_on=payout.scheduled_on)
    if not prepaid.exists():
        return
    assert payout.register
    trades = issue.transfers.filter(kind__in=_TRADES, date__gt=payout.register.date, reversal=None)
    if entry := trades.exclude(kind=Kind.AGREED_BUYBACK).first():
        message = _(
            "“%(list)s” is part paid, and entry “%(entry)s” has moved bonds since its register;"
            " keep this period's dates, and reschedule the later ones"
        )
        raise Refusal("bad_terms", message % {"list": payout, "entry": entry})
    last_day: date | None = None
    if not prepaid.filter(is_nominal=True).exists():
        period = bond_of(issue).period_on(payout.scheduled_on)
        last_day = period.record_date if period else None
    issue.stops.get_or_create(
        kind=TradingStop.Kind.PREPAID,
        first_day=payout.register.date,
        last_day=last_day,
        defaults={"ground": version.ground[:300]},
    )


def _fix_at_old_rate(issue: Issue, version: TermsVersion) -> None:
    """A new percent a day applies from the amendment on. What ran before it stays."""
    late = PayoutLine.objects.filter(
        payout__in=issue.payouts.filter(payment_date__lt=version.date), status__in=UNPAID
    ).exclude(due_on__gte=version.date)
    if not late.exists():
        return
    before = checked_terms(issue.versions.get(number=version.number - 1).document).issue
    if before.issuer_penalty == issue.issuer_penalty:
        return
    running, fixed = lateness.Lateness(issue), []
    running.percent = before.issuer_penalty
    for line in late.select_related("payout").iterator():
        sent = line.payments.filter(state=Payment.State.SENT).first()
        delays = (
            running.of_payment(sent, version.date) if sent else running.of_line(line, version.date)
        )
        fixed.append(running.penalty(line, delays, version.date))
    lateness.fix(fixed)
    Payment.objects.filter(line__in=late, state=Payment.State.SENT).update(due_on=version.date)
    late.update(due_on=version.date)
