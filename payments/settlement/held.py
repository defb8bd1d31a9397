"""Held money. A line is released where it stands, so it can never be owed on two lists."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.identifiers import compact
from depository.core.language import stored_name
from depository.core.refusals import Refusal
from holders import changes
from holders.bank_accounts import (
    Form,
    bank_choice,
    read_bank_account,
    set_bank_account,
    usable_forms,
)
from holders.models import Account
from issues.decrees import current_calendar
from issues.models import Issue
from issues.rates import exchange_rate, missing_rate
from payments.entitlements import history, payees
from payments.entitlements.amounts import amounts_of
from payments.entitlements.history import Bank, Kind
from payments.entitlements.totals import sum_up
from payments.models import Hold, Payment, Payout, PayoutLine

Status = PayoutLine.Status

# The holder's application releases these. The others take a document that says where the money
# must go, or end by themselves.
BY_APPLICATION = (Hold.NO_ACCOUNT, Hold.RETURNED)
RELEASABLE = (*BY_APPLICATION, Hold.ARREST, Hold.PLEDGE, Hold.CORRECTION, Hold.BY_HAND)
PICKS_UP = (Payout.Kind.REDEMPTION, Payout.Kind.EARLY_REDEMPTION)


def held_lines() -> QuerySet[PayoutLine]:
    return PayoutLine.objects.filter(status=Status.HELD)


def releasable_lines() -> QuerySet[PayoutLine]:
    return held_lines().filter(hold__in=RELEASABLE, payout__is_frozen=True)


def _figures(
    account: Account,
    line_ids: list[int],
    bank: Sequence[str],
    ground: str,
    has_statement: bool = False,
    abroad: bool = False,
    keep: bool = False,
) -> Iterator[Figure]:
    details = Bank(*bank)
    for line in _lock(account, line_ids, keep=keep):
        amount = show_money(line.due, line.payout.issue.currency)
        yield Figure(
            line.payout.issue.code, f"{show(line.payout.payment_date)} · {amount} · #{line.pk}"
        )
        if line.hold == Hold.BY_HAND and (
            held := line.events.filter(kind=Kind.HELD, hold=line.hold).last()
        ):
            yield Figure(_("ground of the hold"), held.ground)
    yield from bank_figures(account, details)
    yield Figure(_("ground"), ground)
    if keep:
        yield Figure(_("keep this bank account for the holder's later payments"), True)


def bank_figures(account: Account, details: Bank) -> Iterator[Figure]:
    number, form = read_bank_account(details.iban)
    yield Figure(_("payee"), details.payee or account.holder)
    yield Figure(_("account currency"), details.currency)
    yield Figure("IBAN", number)
    yield Figure("BIC", compact(details.bic))
    yield Figure(_("check"), form)


@controlled("held.release", _("Release of held money"), figures=_figures, subject="account")
def release(
    actor: Actor,
    *,
    account: Account,
    line_ids: list[int],
    bank: Sequence[str],
    ground: str,
    has_statement: bool = False,
    abroad: bool = False,
    keep: bool = False,
) -> Account:
    """Makes held lines of one account payable to `bank`, a `Bank`, from the next working day.

    With `keep`, the bank account also becomes the holder's own, for later payments.
    """
    lines, details = _lock(account, line_ids, keep=keep), Bank(*bank)
    if not lines or len(lines) != len(set(line_ids)):
        message = _("choose lines that are held on this account, on approved lists")
        raise Refusal("not_held", str(message), field="line_ids")
    due_on = current_calendar().working_days_after(actor.today, 1)
    details = checked_bank(details, lines, due_on, abroad=abroad)
    for line in lines:
        is_claim = line.hold in BY_APPLICATION and line.payout.kind == Payout.Kind.REDEMPTION
        if is_claim and not has_statement:
            message = _("redemption money needs a signed application and that day's statement")
            raise Refusal("missing_value", str(message), field="has_statement")
    if keep and details.payee:
        message = _("another payee's bank account cannot become the holder's own")
        raise Refusal("bad_value", str(message), field="keep")
    make_ready(actor, [(line, details) for line in lines], due_on, ground)
    if keep:
        own = {"currency": details.currency, "iban": details.iban, "bic": details.bic}
        set_bank_account(actor, account=account, **own)
    return account


def checked_bank(details: Bank, lines: Sequence[PayoutLine], due_on: date, *, abroad: bool) -> Bank:
    """A typed bank account, tidied, if these lines can be paid to it."""
    number, form = read_bank_account(details.iban)
    if form not in usable_forms(due_on) and not (abroad and form == Form.FOREIGN):
        message = _("this needs a valid IBAN at a Belarusian bank, or a decision to pay abroad")
        raise Refusal("bad_value", str(message), field="iban")
    for payout in (line.payout for line in lines):
        if details.currency not in payout.currencies:
            message = _("“%(list)s” is paid only in %(currencies)s")
            facts = {"list": payout, "currencies": show(payout.currencies)}
            raise Refusal("bad_value", message % facts, field="currency")
        if not _has_rate(payout, details.currency):
            raise missing_rate(payout.issue.currency, payout.converts_on)
    return details._replace(iban=number, bic=compact(details.bic), payee=details.payee.strip())


def payable_earlier_lines(payout: Payout) -> list[tuple[PayoutLine, Bank]]:
    """For a redemption: earlier held lines whose holders have a usable bank account by now.

    Money that was once directed to another payee is left for a person to decide on.
    """
    if payout.kind not in PICKS_UP:
        return []
    join, payable, parameters = bank_choice(payout.currencies, payout.payment_date)
    banks = {
        row.pop("id"): Bank(**row)
        for row in sql.select(
            f"""
            SELECT line.id, bank.currency, bank.iban, bank.bic
            FROM payments_payout payout
            JOIN payments_payoutline line ON line.payout_id = payout.id AND line.status = 'held'
            JOIN holders_account account ON account.id = line.account_id
            {join}
            WHERE payout.issue_id = %(issue)s AND payout.id <> %(payout)s AND payout.is_frozen
                AND payout.payment_date <= %(day)s AND line.part = ''
                AND line.hold IN ('{Hold.NO_ACCOUNT}', '{Hold.RETURNED}') AND {payable}
                AND NOT EXISTS (
                    SELECT 1 FROM payments_lineevent event
                    JOIN payments_payment earlier ON earlier.id = event.payment_id
                    WHERE event.line_id = line.id
                    AND earlier.state = '{Payment.State.RETURNED}' AND earlier.iban = bank.iban
                )
                AND NOT EXISTS (
                    SELECT 1 FROM payments_lineevent WHERE line_id = line.id AND payee <> ''
                )
            """,
            parameters
            | {"issue": payout.issue_id, "payout": payout.pk, "day": payout.payment_date},
        )
    }
    lists = {each.pk: each for each in payout.issue.payouts.all()}
    found = []
    for ids in sql.batches(sorted(banks)):
        for line in PayoutLine.objects.filter(pk__in=ids).order_by("id"):
            line.payout, bank = lists[line.payout_id], banks[line.pk]
            if bank.currency in line.payout.currencies and _has_rate(line.payout, bank.currency):
                found.append((line, bank))
    return found


def pick_up(actor: Actor, redemption: Payout) -> None:
    if earlier := payable_earlier_lines(redemption):
        next_day = current_calendar().working_days_after(actor.today, 1)
        due_on = max(redemption.payment_date, next_day)
        make_ready(actor, earlier, due_on, stored_name(redemption), carried_by=redemption)


def put_back(actor: Actor, redemption: Payout) -> None:
    """Holds again the unsent lines that a redemption picked up, once it is no longer approved."""
    carried = redemption.carried_lines.filter(status__in=[Status.READY, Status.WAITING_RATE])
    for payout in Payout.objects.filter(pk__in=carried.values("payout")):
        histories = history.load(payout, carried.filter(payout=payout), actor.today)
        for each in histories:
            ended = [event.hold for event in each.events if event.hold in BY_APPLICATION]
            each.add(Kind.HELD, hold=ended[-1] if ended else Hold.NO_ACCOUNT)
        payees.update(payout, histories)
        sum_up(payout)


def _lock(account: Account, line_ids: list[int], *, keep: bool) -> list[PayoutLine]:
    if keep:
        changes.lock()
    wanted = releasable_lines().filter(account=account, pk__in=line_ids)
    lists = Payout.objects.filter(pk__in=wanted.values("payout"))
    for issue in Issue.objects.filter(pk__in=lists.values("issue")).order_by("id"):
        issue.lock()
    by_id = lists.select_related("issue").in_bulk()
    lines = list(wanted.order_by("payout__payment_date", "id"))
    for line in lines:
        line.payout = by_id[line.payout_id]
    return lines


def _has_rate(payout: Payout, currency: str) -> bool:
    """Also finds a rate that arrived after the list was approved with no line in BYN."""
    if payout.per_bond(currency) is None:
        payout.exchange_rate = exchange_rate(payout.issue.currency, payout.converts_on)
    return payout.per_bond(currency) is not None


def make_ready(
    actor: Actor,
    lines: list[tuple[PayoutLine, Bank]],
    due_on: date,
    ground: str,
    carried_by: Payout | None = None,
) -> None:
    """A line that a redemption carries goes by the holder's details; any other keeps its bank."""
    banks = {line.pk: bank for line, bank in lines}
    by_list: dict[Payout, list[PayoutLine]] = defaultdict(list)
    for line, _bank in lines:
        by_list[line.payout].append(line)
    for payout, own in by_list.items():
        histories = history.load(payout, own, actor.today)
        for each in histories:
            line, bank = each.line, banks[each.line.pk]
            if carried_by:
                each.add(Kind.HOLD_ENDED, hold=line.hold, ground=ground[:500])
            else:
                each.name_account(Kind.RELEASED, bank, ground)
            line.due_on, line.carried_by = max(due_on, payout.payment_date), carried_by
            figures = [Figure("IBAN", bank.iban), Figure(_("ground"), ground)]
            audit.record(actor, _("Held money released"), line, figures)
        payees.update(payout, histories)
        sum_up(payout)


def gross_amount(line: PayoutLine, currency: str) -> Decimal:
    principal, income = amounts_of(line, currency)
    return principal + income
