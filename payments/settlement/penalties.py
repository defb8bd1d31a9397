"""Penalties: they run by the calendar day, are fixed when the duty is met, and are rounded once."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.money import ZERO, round_half_up
from depository.core.refusals import Refusal
from depository.core.sql import batches
from issues.decrees import current_calendar
from issues.models import Issue
from payments.entitlements.totals import UNPAID, has_lines, sum_up
from payments.models import BondReturn, Hold, Payer, Payment, Payout, PayoutLine, Penalty
from payments.settlement.funding import funded_on, funding_of
from payments.settlement.held import gross_amount
from payments.settlement.payers import payer_of

Status = PayoutLine.Status


def penalty_on(base: Decimal, percent: Decimal | None, due_on: date, through: date) -> Decimal:
    days = max((through - due_on).days, 0)
    return round_half_up(Fraction(base) * Fraction(percent or 0) * days / 100)


def running_on_list(payout: Payout, today: date) -> Decimal:
    """What the issuer would owe if it paid all that is late today. Held money earns none."""
    issue = payout.issue
    is_late = payout.payment_date < today and has_lines(payout, *UNPAID)
    if not is_late or not issue.issuer_penalty or payout.kind == Payout.Kind.PENALTY:
        return ZERO
    funded = {}
    if payer_of(issue) == Payer.DEPOSITARY:
        funded = {code: funded_on(payout, each) for code, each in funding_of(payout).items()}
    alike = payout.lines.filter(status__in=UNPAID).values_list(
        "principal", "income", "due_on", "pay_currency"
    )
    return sum(
        (
            count
            * penalty_on(
                principal + income,
                issue.issuer_penalty,
                due_on or payout.payment_date,
                funded.get(currency) or today,
            )
            for principal, income, due_on, currency, count in alike.annotate(Count("id"))
        ),
        ZERO,
    )


def running_on_return(duty: BondReturn, today: date) -> Decimal:
    issue = duty.issue
    if duty.due_on is None:
        return ZERO
    return penalty_on(
        issue.nominal * duty.quantity, issue.holder_penalty, duty.due_on, duty.returned_on or today
    )


def fix_issuers(issue: Issue, payments: Sequence[Payment], paid_on: date) -> None:
    """The issuer's duty is met when the money leaves its account: for us, if we pay."""
    exempt = set(issue.payouts.filter(kind=Payout.Kind.PENALTY).values_list("id", flat=True))
    _fix(
        Penalty(
            issue=issue,
            debtor=Penalty.Debtor.ISSUER,
            account_id=payment.line.account_id,
            payment=payment,
            base=payment.line.due,
            due_on=payment.due_on,
            met_on=min(paid_on, payment.funded_on or paid_on),
            rate=issue.issuer_penalty or ZERO,
        )
        for payment in payments
        if paid_on > payment.due_on and payment.line.payout_id not in exempt
    )


def fix_holders(issue: Issue, duties: Sequence[BondReturn], returned_on: date) -> None:
    _fix(
        Penalty(
            issue=issue,
            debtor=Penalty.Debtor.HOLDER,
            account_id=duty.account_id,
            base=issue.nominal * duty.quantity,
            due_on=duty.due_on,
            met_on=returned_on,
            rate=issue.holder_penalty or ZERO,
        )
        for duty in duties
        if duty.due_on and returned_on > duty.due_on
    )


def _fix(penalties: Iterable[Penalty]) -> None:
    owed = []
    for penalty in penalties:
        penalty.amount = penalty_on(penalty.base, penalty.rate, penalty.due_on, penalty.met_on)
        if penalty.amount:
            owed.append(penalty)
    Penalty.objects.bulk_create(owed)


def unlisted(payout: Payout) -> QuerySet[Penalty]:
    """The issuer's penalties for this list that are neither waived nor on a list of their own."""
    # With a join, SQLite would go through the list's lines, and not through the few penalties.
    on_list = Payment.objects.filter(pk=OuterRef("payment"), line__payout=payout)
    return payout.issue.penalties.filter(Exists(on_list), state=Penalty.State.DUE)


@transaction.atomic
def list_penalties(actor: Actor, late: Payout) -> Payout:
    """A list that pays the penalties for `late` where its money went, at its exchange rate."""
    late.lock()
    owed = list(unlisted(late).select_related("payment__line").order_by("id"))
    if not owed:
        raise Refusal("nothing_to_send", str(_("no penalty on this list is waiting to be paid")))
    payout = Payout.objects.create(
        issue=late.issue,
        kind=Payout.Kind.PENALTY,
        scheduled_on=late.scheduled_on,
        payment_date=current_calendar().following(actor.today),
        currencies=late.currencies,
        principal_per_bond=ZERO,
        income_per_bond=ZERO,
        exchange_rate=late.exchange_rate,
        computed_at=actor.now,
    )
    lines = PayoutLine.objects.bulk_create(_line(payout, penalty) for penalty in owed)
    for penalty, line in zip(owed, lines, strict=True):
        penalty.line, penalty.state = line, Penalty.State.LISTED
    Penalty.objects.bulk_update(owed, ["line", "state"], batch_size=500)
    sum_up(payout)
    audit.record(actor, _("List computed"), payout, [Figure(_("payout list"), late)])
    return payout


def _line(payout: Payout, penalty: Penalty) -> PayoutLine:
    assert penalty.payment
    late = penalty.payment.line
    copied = (
        "account_id",
        "number",
        "name",
        "status",
        "hold",
        "pay_currency",
        "payee",
        "iban",
        "bic",
    )
    line = PayoutLine(payout=payout, quantity=0, redeemed=0, principal=ZERO, income=penalty.amount)
    for name in copied:
        setattr(line, name, getattr(late, name))
    if line.pay_currency:
        line.status, line.pay_amount = Status.READY, gross_amount(line, line.pay_currency)
    else:
        line.status, line.hold = Status.HELD, Hold.RETURNED
    return line


def _closing_figures(
    issue: Issue, penalty_ids: list[int], state: str, ground: str
) -> Iterator[Figure]:
    issue.lock()
    chosen = _open(issue, penalty_ids)
    yield Figure(_("state"), Penalty.State(state), Penalty.State.DUE)
    yield Figure(_("penalties"), len(chosen))
    yield Figure(
        _("amount"), show_money(sum((each.amount for each in chosen), ZERO), issue.currency)
    )
    if len(chosen) == 1:
        yield Figure(_("depo account"), chosen[0].account)
    yield Figure(_("ground"), ground)


@controlled(
    "penalty.close", _("Penalty waived or received"), figures=_closing_figures, subject="issue"
)
def close_penalties(
    actor: Actor, *, issue: Issue, penalty_ids: list[int], state: str, ground: str
) -> Issue | Penalty:
    """Waives penalties with a reason, or records that a holder has paid theirs."""
    issue.lock()
    chosen = _open(issue, penalty_ids)
    by_list = state == Penalty.State.PAID and any(
        each.debtor == Penalty.Debtor.ISSUER for each in chosen
    )
    if not chosen or by_list:
        raise Refusal("bad_value", str(_("this penalty is closed, or is paid only through a list")))
    for penalty in chosen:
        audit.save(
            actor, _("Penalty waived or received"), penalty, {"state": state, "ground": ground}
        )
    return chosen[0] if len(chosen) == 1 else issue


def _open(issue: Issue, ids: list[int]) -> list[Penalty]:
    due = issue.penalties.filter(state=Penalty.State.DUE)
    return [penalty for batch in batches(ids) for penalty in due.filter(pk__in=batch)]
