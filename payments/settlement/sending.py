"""Sending an approved list's ready lines, to the bank or to the issuer."""

import secrets
from collections.abc import Iterable, Sequence

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.jobs import background
from depository.core.refusals import Problem, Refusal, refuse_if_any
from issues.decrees import current_calendar
from payments.banks.remittance import Remittance
from payments.entitlements import carriers, payees
from payments.entitlements.claims import ready_under_arrest
from payments.entitlements.lists import check_has_rates, note_change
from payments.entitlements.totals import lines_paid_with, sum_up, sum_up_lists_of
from payments.models import Dispatch, LineEvent, Payer, Payment, Payout, PayoutLine
from payments.settlement import bank_files, late_files
from payments.settlement.confirming import undo_overpayments
from payments.settlement.funding import Funding, bring_over, funded_on, funding_of
from payments.settlement.payers import payer_accounts, payer_of
from payments.settlement.statements.matching import Matcher
from payments.settlement.statements.resolving import alarms
from payments.settlement.statements.second_debits import raise_alarms

Status = PayoutLine.Status


@transaction.atomic
def send(
    actor: Actor, payout: Payout, currencies: Sequence[str] = (), *, needs_file: bool = False
) -> Dispatch:
    """Makes a payment of each ready line, and stores their bank file.

    An issuer that pays gets a file only if its accounts are on record. See `late_files`.
    """
    fundings = ready_to_send(payout, currencies)
    if payer_of(payout.issue) == Payer.DEPOSITARY:
        refuse_if_any(_funding_problems(fundings))
    return make_batch(actor, payout, fundings, needs_file=needs_file)


def ready_to_send(payout: Payout, currencies: Sequence[str]) -> list[Funding]:
    """Locks the list, and refuses unless some of its money may go."""
    payout.lock()
    check_has_rates(payout)
    if not payout.is_approved:
        raise Refusal("not_approved", _("“%(list)s” is not approved") % {"list": payout})
    carried = payout.carried_lines.filter(status=Status.READY)
    for own in Payout.objects.filter(pk__in=carried.values("payout")):
        check_has_rates(own)
        if not own.is_approved:
            raise Refusal("not_approved", _("“%(list)s” is not approved") % {"list": own})
    if ready_under_arrest(payout):
        message = _("an arrest holds money on this list, which will be recomputed within minutes")
        raise Refusal("not_approved", str(message))
    same_money = Q(dispatch__payout=payout) | Q(payment__line__in=lines_paid_with(payout))
    if alarms().filter(same_money).exists():
        message = _("the bank shows a debit that may be a double payment; resolve it first")
        raise Refusal("double_payment", str(message))
    fundings = [
        each
        for each in funding_of(payout).values()
        if each.unsent and (not currencies or each.currency in currencies)
    ]
    if not fundings:
        raise Refusal("nothing_to_send", str(_("no line of this list is ready to be sent")))
    return fundings


def make_batch(
    actor: Actor,
    payout: Payout,
    fundings: list[Funding],
    *,
    needs_file: bool = False,
    instalments_from: int = 0,
) -> Dispatch:
    """Sends the ready lines in these currencies; for a part payment, those from that id on."""
    payer = payer_of(payout.issue)
    accounts = payer_accounts(payout.issue, payer)
    kinds = bank_files.kinds_to_send(payout, [each.currency for each in fundings])
    gets_file = needs_file or payer == Payer.DEPOSITARY or set(kinds) <= set(accounts)
    if gets_file:
        bank_files.refuse_gaps(payer, accounts, kinds)
    for each in fundings:
        if each.elsewhere and payer == Payer.DEPOSITARY:
            bring_over(payout, each.currency)

    dispatch = Dispatch.objects.create(
        payout=payout,
        # Random, so that a database restored from a backup cannot repeat a bank's reference.
        reference=f"D{actor.today:%y%m%d}{secrets.token_hex(5).upper()}",
        payer=payer,
        made_at=actor.now,
        execute_on=current_calendar().following(max(payout.payment_date, actor.today)),
        is_partial=bool(instalments_from),
        drawn_on={code: accounts[code].iban for code in kinds if code in accounts},
    )
    dispatch.count = sum(_make_payments(dispatch, each, instalments_from) for each in fundings)
    sent = PayoutLine.objects.filter(pk__in=dispatch.payments.values("line"))
    sent.update(status=Status.SENT)
    for own in Payout.objects.filter(pk__in=sent.values("payout")):
        carriers.rejoin(own, actor.today)
    sum_up_lists_of(sent)
    if gets_file:
        bank_files.store_files(Remittance.of(dispatch), {code: accounts[code] for code in kinds})
    dispatch.save()
    figures = [Figure(_("number"), dispatch.reference), Figure(_("payments"), dispatch.count)]
    figures += [Figure(_("amount"), show_money(each.unsent, each.currency)) for each in fundings]
    audit.record(actor, _("Payments sent"), payout, figures)
    payout.refresh_from_db()
    return dispatch


@background("payout.send", _("Making a batch of payments"))
def send_in_background(actor: Actor, *, payout: Payout, currencies: list[str]) -> Dispatch | None:
    try:
        return send(actor, payout, currencies)
    except Refusal as refusal:
        # A job that is run again finds that its first run did the work.
        if refusal.codes == ["nothing_to_send"] and (made := payout.dispatches.first()):
            return made
        raise


@transaction.atomic
def first_bank_file(actor: Actor, payout: Payout, ground: str = "") -> Dispatch:
    """The list's first batch that stands and has a bank file. If there is none, one is made now.

    That is a new batch if any line is ready, and otherwise the file of a batch that lacks one.
    """
    payout.lock()
    standing = payout.dispatches.filter(cancelled_on=None).order_by("id")
    if made := bank_files.with_files(standing).first():
        return made
    is_ready = lines_paid_with(payout).filter(status=Status.READY).exists()
    bare = None if is_ready else next(filter(late_files.awaits_file, standing), None)
    if bare is None:
        return send(actor, payout, needs_file=True)
    if not ground.strip() and late_files.may_be_in_payment(bare):
        message = _(
            "the issuer may be paying batch %(number)s from its table; ask the issuer, and if it"
            " is not, say with --ground how you know"
        )
        raise Refusal("double_payment", message % {"number": bare})
    return late_files.make_file(actor, dispatch=bare, ground=ground)


def _cancellation_figures(dispatch: Dispatch, reason: str) -> Iterable[Figure]:
    dispatch.payout.lock()
    unpaid = dispatch.payments.filter(state=Payment.State.SENT).count()
    return [Figure(_("payments that the bank did not make"), unpaid), Figure(_("reason"), reason)]


@controlled(
    "dispatch.cancel",
    _("Cancellation of a batch"),
    figures=_cancellation_figures,
    subject="dispatch",
)
def cancel_dispatch(actor: Actor, *, dispatch: Dispatch, reason: str) -> Dispatch:
    """For a batch that the bank never took: its unpaid lines become ready to be sent again."""
    dispatch.payout.lock()
    _cancel(actor, dispatch.payments.all(), reason)
    audit.save(actor, _("Cancellation of a batch"), dispatch, {"cancelled_on": actor.today})
    return dispatch


def _payment_figures(payment: Payment, reason: str) -> Iterable[Figure]:
    payment.dispatch.payout.lock()
    payment.refresh_from_db()
    yield Figure(_("payee"), f"{payment.payee} {payment.iban}")
    yield Figure(_("amount"), show_money(payment.amount, payment.currency))
    yield Figure(_("state"), Payment.State.CANCELLED, Payment.State(payment.state))
    yield Figure(_("reason"), reason)


@controlled(
    "payment.cancel", _("Cancellation of a payment"), figures=_payment_figures, subject="payment"
)
def cancel_payment(actor: Actor, *, payment: Payment, reason: str) -> Payment:
    """For one payment whose money never left the payer's account."""
    payment.dispatch.payout.lock()
    _cancel(actor, Payment.objects.filter(pk=payment.pk), reason)
    audit.record(actor, _("Cancellation of a payment"), payment, [Figure(_("reason"), reason)])
    return payment


def _cancel(actor: Actor, payments: QuerySet[Payment], reason: str) -> None:
    """The lines are ready again with their due dates, unless an arrest now holds them."""
    unpaid = payments.filter(state=Payment.State.SENT)
    if not PayoutLine.objects.filter(pk__in=unpaid.values("line")).update(status=Status.READY):
        raise Refusal("already_paid", str(_("no payment of this batch is still on its way")))
    # Only a line that already has a history notes this; for the others the payment says it.
    LineEvent.objects.bulk_create(
        (
            LineEvent(
                line_id=line,
                date=actor.today,
                kind=LineEvent.Kind.CANCELLED,
                payment_id=pk,
                ground=reason[:500],
            )
            for pk, line in unpaid.exclude(line__events=None).values_list("id", "line")
        ),
        batch_size=500,
    )
    unpaid.update(state=Payment.State.CANCELLED, reason=reason[:300])
    # A debit that may be this money must be explained before the money is sent again.
    raise_alarms(Matcher(Dispatch.objects.filter(pk__in=payments.values("dispatch"))))
    lines = PayoutLine.objects.filter(pk__in=payments.values("line"))
    for payout in Payout.objects.filter(pk__in=lines.values("payout")):
        has_changed = carriers.rejoin(payout, actor.today)
        sum_up(payout)
        # While they were on their way, they could not follow the holders' details and residence.
        totals = payout.totals
        payees.reprice(payout, actor.today)
        has_changed |= payees.follow(payout, payees.outdated_lines(payout), actor.today)
        sum_up(payout)
        if has_changed or payout.totals != totals:
            note_change(actor, payout, _("A holder's new details taken"))
    sum_up_lists_of(lines)
    undo_overpayments(actor, lines)


def _funding_problems(fundings: list[Funding]) -> Iterable[Problem]:
    message = _(
        "the issuer has yet to fund %(amount)s; record the receipt when it arrives, or pay in part"
    )
    for each in fundings:
        if each.shortfall:
            yield Problem(
                "not_funded", message % {"amount": show_money(each.shortfall, each.currency)}
            )


def _make_payments(dispatch: Dispatch, funding: Funding, first_id: int) -> int:
    payout = dispatch.payout
    return sql.execute(
        f"""
        INSERT INTO payments_payment (
            dispatch_id, line_id, reference, state, payee, iban, bic, currency, amount,
            due_on, funded_on
        )
        SELECT %(dispatch)s, id, %(prefix)s || CAST(id AS TEXT), '{Payment.State.SENT}',
            CASE WHEN payee = '' THEN name ELSE payee END, iban, bic, pay_currency, pay_amount,
            COALESCE(due_on, %(payment_date)s), %(funded_on)s
        FROM payments_payoutline
        WHERE (payout_id = %(payout)s AND carried_by_id IS NULL OR carried_by_id = %(payout)s)
            AND status = '{Status.READY}' AND pay_currency = %(currency)s AND id >= %(first_id)s
        ORDER BY id
        """,
        {
            "dispatch": dispatch.pk,
            "prefix": f"{dispatch.reference}-",
            "payment_date": payout.payment_date,
            "funded_on": funded_on(payout, funding) if dispatch.payer == Payer.DEPOSITARY else None,
            "payout": payout.pk,
            "first_id": first_id,
            "currency": funding.currency,
        },
    )
