"""An amendment that reschedules money which is already on a list.

A list whose period keeps its dates stays, and loses the nominal if maturity has moved on. Any
other is superseded: it keeps what was paid, and the period gets a new list on its new record date.
Either way the penalty that has run is fixed, and part payments count against the later lists.
"""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from depository.core import approvals, sql
from depository.core.actors import Actor
from depository.core.language import in_office_language
from depository.core.money import BYN, ZERO
from depository.core.refusals import Refusal
from holders.ledger.routes import ROUTES, Stopped
from holders.models import TradingStop
from issues.bonds.schedule import Period
from issues.models import Issue, TermsVersion
from issues.pricing import bond_of
from issues.terms.storing import checked_terms
from payments.entitlements import (
    amounts,
    carriers,
    events,
    heirs,
    lateness,
    prepayments,
    sent_income,
    supplementary,
)
from payments.entitlements.claims import claims_of
from payments.entitlements.lists import basis_of, note_change, recompute, would_change_approved
from payments.entitlements.revising import revise
from payments.entitlements.succession import Cause
from payments.entitlements.totals import UNPAID, UNSENT, has_lines, has_money_left, live_lines
from payments.models import BondReturn, Consent, Payment, Payout, PayoutLine, Prepayment
from payments.settlement import approving

CAUSE = "restructured"
Status = PayoutLine.Status
_TRADES = [kind for kind, route in ROUTES.items() if route.stopped is Stopped.ALWAYS]


def reschedule(actor: Actor, issue: Issue) -> None:
    version, bond = issue.versions.latest("number"), bond_of(issue)
    periods = {period.number: period for period in bond.schedule}
    _fix_at_old_rate(issue, version)
    for payout in issue.payouts.exclude(period=None).order_by("period"):
        assert payout.register
        period = periods.get(payout.period or 0)
        dates = period and (period.end, period.record_date)
        keeps_dates = dates == (payout.scheduled_on, payout.register.date)
        loses_nominal = payout.kind == Payout.Kind.REDEMPTION and not (period and period.is_last)
        if keeps_dates and not loses_nominal:
            if (
                payout.is_frozen
                and _is_in_default(payout, version)
                and approving.can_reopen(payout)
            ):
                income = basis_of(payout, bond)["income_per_bond"]
                if income != payout.income_per_bond:
                    approving.unfreeze(actor, payout, version.ground)
        elif has_lines(payout, *UNPAID, Status.HELD) or not has_money_left(payout):
            _reschedule_list(actor, payout, period if keeps_dates else None, version)


def _is_in_default(payout: Payout, version: TermsVersion) -> bool:
    cancelled = payout.dispatches.exclude(cancelled_on=None)
    return payout.payment_date <= version.date or cancelled.exists()


def _reschedule_list(
    actor: Actor, payout: Payout, staying: Period | None, version: TermsVersion
) -> None:
    issue, is_redemption = payout.issue, payout.kind == Payout.Kind.REDEMPTION
    extra = issue.payouts.filter(kind=Payout.Kind.SUPPLEMENTARY, superseded_on=None)
    later = list(extra) if is_redemption else []
    for each in (payout, *later):
        _check_reschedulable(each, version)
    if not is_redemption and not has_lines(payout, *UNPAID) and has_money_left(payout):
        raise would_change_approved(payout)  # a coupon that is paid, but for held money
    prepayments.forget_deducted(payout)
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


def _drop_nominal(actor: Actor, payout: Payout, period: Period, version: TermsVersion) -> None:
    """The redemption list becomes that of a coupon. Its income stays with whoever it is owed to."""
    issue, paid_for = payout.issue, _paid_for(payout)
    if approving.can_reopen(payout):
        approving.unfreeze(actor, payout, version.ground)
    income_before, prepaid = _income_bonds(payout), _Prepaid(payout)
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
        payout.lines.filter(status=Status.READY, principal=0, income=0).update(status=Status.PAID)
    recompute(actor, payout, is_correction=True, basis={"principal_per_bond": ZERO})


def _supersede(actor: Actor, payout: Payout, version: TermsVersion) -> None:
    issue, number, paid_for = payout.issue, payout.period, list(_paid_for(payout))
    payout.carried_lines.filter(status__in=UNSENT).update(carried_by=None)
    prepaid = _Prepaid(payout)
    shares = [events.Share(x.account_id, x.quantity, x.redeemed, x.part) for x in paid_for]
    shares += [
        events.Share(x.account_id, -x.quantity, -x.redeemed) for x in payout.overpayments.all()
    ]
    # By account: bonds whose income this list has paid, and that are still in circulation.
    in_circulation, redeemed = Counter[int](), Counter[int]()
    for line in paid_for:
        in_circulation[line.account_id] += line.quantity - line.redeemed
        redeemed[line.account_id] += line.redeemed
    for account, bonds in _converted(payout).items():
        # No later register shows them, so their last income stays here.
        covered = min(bonds, max(in_circulation[account], 0))
        in_circulation[account] -= covered
        shares.append(events.Share(account, bonds - covered, 0))
    if number:
        _forget_nominal_claims(issue, number)
        _leave_out_redeemed(payout, redeemed)
    payout.claims.all().delete()
    events.replace_claims(issue, CAUSE, shares, payout=payout)
    payout.period, payout.earns_through, payout.superseded_on = None, None, version.date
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
        payout.is_frozen = True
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
    claims.filter(cause__in=[supplementary.CAUSE, sent_income.CAUSE, heirs.CAUSE, CAUSE]).delete()
    claims.update(redeemed=0)


def _converted(payout: Payout) -> dict[int, int]:
    """Bonds that were converted on or after the list's date, and so earned all its income."""
    consents = Consent.objects.filter(
        offer__issue=payout.issue_id,
        state=Consent.State.CONVERTED,
        offer__conversion_date__gte=payout.scheduled_on,
    )
    if payout.kind != Payout.Kind.REDEMPTION:
        return {}
    return dict(consents.values_list("account").order_by().annotate(Sum("quantity")))


def _leave_out_redeemed(payout: Payout, redeemed: Counter[int]) -> None:
    """Bonds that are paid for in full must not be paid again from the same register."""
    assert payout.register
    for period in bond_of(payout.issue).schedule:
        if period.record_date == payout.register.date:
            shares = [events.Share(pk, -n, -n * period.is_last) for pk, n in redeemed.items()]
            events.replace_claims(payout.issue, CAUSE, shares, period=period.number)


class _Prepaid:
    """What instalments had paid on the unsent bonds that a rescheduling takes off a list."""

    def __init__(self, payout: Payout) -> None:
        self.payout = payout
        self.bonds: Counter[tuple[int, str]] = Counter()
        self.amounts: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
        self._count(+1)

    def add(self, account: int, side: str, bonds: int, amount: Decimal) -> None:
        self.bonds[account, side] += bonds
        self.amounts[account, side] += amount

    def record(self) -> None:
        self._count(-1)
        Prepayment.objects.bulk_create(
            Prepayment(
                issue=self.payout.issue,
                source=self.payout,
                account_id=account,
                is_nominal=side == "principal",
                bonds=bonds,
                amount=self.amounts[account, side],
            )
            for (account, side), bonds in (+self.bonds).items()
            if self.amounts[account, side] > 0
        )

    def _count(self, sign: int) -> None:
        for line in self.payout.lines.filter(amounts.HAS_OFFSETS, status__in=UNSENT).iterator():
            for side, bonds in (("principal", line.redeemed), ("income", line.quantity)):
                if bonds and (offset := getattr(line, f"{side}_offset") or ZERO):
                    self.add(line.account_id, side, sign * bonds, -sign * offset)


def _stop_trading(issue: Issue, payout: Payout, version: TermsVersion) -> None:
    """A part-paid bond is worth less than the terms say, so it is not sold until it is paid."""
    prepaid = issue.prepayments.filter(source__scheduled_on=payout.scheduled_on)
    if not prepaid.exists():
        return
    assert payout.register
    if entry := issue.transfers.filter(kind__in=_TRADES, date__gt=payout.register.date).first():
        message = _(
            "“%(list)s” is part paid, and entry “%(entry)s” has moved bonds since its register;"
            " keep this period's dates, and reschedule the later ones"
        )
        raise Refusal("bad_terms", message % {"list": payout, "entry": entry})
    last_day: date | None = None
    if not prepaid.filter(is_nominal=True).exists():
        period = bond_of(issue).period_on(payout.scheduled_on)
        last_day = period.record_date if period else None
    issue.stops.create(
        kind=TradingStop.Kind.PREPAID,
        first_day=payout.register.date,
        last_day=last_day,
        ground=version.ground[:300],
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
