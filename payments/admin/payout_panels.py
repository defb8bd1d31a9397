"""What a list's page shows."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Sum
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.money import ZERO
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, url_of
from depository.core.tables.table import Column, Table
from holders.reconciliation import differences_to_review, verdict_on
from payments.admin.changed_holders import change_panels
from payments.admin.line_panels import STEP_COLUMNS
from payments.admin.named_owners import unnamed_notices
from payments.admin.readiness import before_batch
from payments.debts.links import WHAT_IS_OWED, debts_url
from payments.debts.overdue import overdue
from payments.entitlements.explaining import steps_per_bond
from payments.entitlements.instalments import has_portions
from payments.entitlements.totals import UNPAID, due_in_all, has_lines, totals_of
from payments.models import Payer, Payout, PayoutLine
from payments.settlement import held, penalties
from payments.settlement.funding import funding_of
from payments.settlement.payers import payer_of
from payments.tables import holder_lines_table, payout_table, shown_state, totals_table

FUNDING_COLUMNS = [
    Column("currency", _("currency")),
    Column("received", _("received from the issuer"), numeric=True),
    Column("sent", _("sent to holders"), numeric=True),
    Column("remainder", _("remainder"), numeric=True),
    Column("unsent", _("ready to pay"), numeric=True),
    Column("shortfall", _("still to be funded"), numeric=True),
]
RECEIPT_COLUMNS = [
    Column("date", _("date")),
    Column("amount", _("amount"), numeric=True),
    Column("currency", _("currency")),
    Column("document", _("payment document")),
]
DISPATCH_COLUMNS = [
    Column("reference", _("number"), link=("payments.dispatch", "id")),
    Column("made_at", _("made at")),
    Column("count", _("payments"), numeric=True),
    Column("is_partial", _("part payment")),
    Column("cancelled_on", _("cancelled on")),
]
OVERPAYMENT_COLUMNS = [
    Column("account", _("depo account")),
    Column("quantity", _("bonds"), numeric=True),
    Column("amount", _("amount"), numeric=True),
]


def payout_panels(request: HttpRequest, payout: Payout) -> Iterator[Panel]:
    currency, payer = payout.issue.currency, payer_of(payout.issue)

    def money(amount: object) -> str | None:
        return show_money(amount, currency) if amount else None  # type: ignore[arg-type]

    receipts = list(payout.receipts.values())
    fundings = list(funding_of(payout).values()) if payer == Payer.DEPOSITARY or receipts else []
    yield from _notices(request, payout)
    yield from before_batch(Actor.of(request), payout, payer, fundings)
    principal = _("price per bond") if payout.is_discounted else _("nominal per bond")
    fixed = penalties.unlisted(payout).aggregate(total=Sum("amount"))["total"]
    yield Facts(
        "",
        [
            (_("state"), shown_state(payout)),
            *fields_of(payout, ["issue", "register", "payment_date"]),
            (_("due in all"), money(due_in_all(payout))),
            (principal, money(payout.principal_per_bond)),
            (_("income per bond"), money(payout.income_per_bond)),
            *fields_of(payout, ["exchange_rate"]),
            (_("who pays"), payer),
            (_("penalty owed by the issuer"), money(fixed)),
        ],
    )
    yield Rows(request, totals_table(payout), name="totals", empty=_("Nobody is owed anything."))
    if payout.workings:
        steps = [{"what": capfirst(what), "sum": text} for what, text in steps_per_bond(payout)]
        table = Table(_("How the amount per bond comes about"), STEP_COLUMNS, steps)
        yield Rows(request, table, "steps")
    for line in () if payout.is_approved else differences_to_review(payout.issue):
        tone = "bad" if line.is_open else "warn"
        yield Notice(verdict_on(line), tone, url_of(line.reconciliation), leads=True)
    yield from change_panels(request, payout)
    if payer == Payer.DEPOSITARY or receipts:
        rows = [
            {column.key: getattr(each, column.key) for column in FUNDING_COLUMNS}
            for each in fundings
        ]
        yield Rows(request, Table(_("The issuer's money"), FUNDING_COLUMNS, rows), name="funding")
    if receipts:
        yield Rows(request, Table(_("Receipts"), RECEIPT_COLUMNS, receipts), name="receipts")
    if dispatches := list(payout.dispatches.values()):
        yield Rows(
            request, Table(_("Batches of payments"), DISPATCH_COLUMNS, dispatches), name="batches"
        )
    if overpaid := list(payout.overpayments.select_related("account__holder")):
        rows = [
            {column.key: getattr(each, column.key) for column in OVERPAYMENT_COLUMNS}
            for each in overpaid
        ]
        title = _("Overpaid before a correction, %(currency)s") % {"currency": currency}
        yield Rows(request, Table(title, OVERPAYMENT_COLUMNS, rows), name="overpaid")
    if payout.carried_lines.exists():
        carried = holder_lines_table(
            payout.carried_lines.all(), _("Earlier held money, paid with this list"), named=True
        )
        yield Rows(request, carried, name="carried")
    count = sum(total.lines for total in totals_of(payout))
    yield Rows(request, payout_table(payout), search=["number", "name"], count=count)


def _debt_notices(payout: Payout, today: date) -> Iterator[Notice]:
    currency, totals = payout.issue.currency, totals_of(payout)
    paid = sum((total.due for total in totals if total.status == PayoutLine.Status.PAID), ZERO)
    if paid and has_lines(payout, *UNPAID) and has_portions(payout):
        text = _("This list is part paid: %(paid)s is paid, and %(rest)s is still owed.")
        amounts = {"paid": paid, "rest": due_in_all(payout) - paid}
        yield Notice(text % {key: show_money(each, currency) for key, each in amounts.items()})
    if payout.payment_date >= today or not has_lines(payout, *UNPAID):
        return
    if overdue(payout.lines.all(), today).exists():
        words = str(_("Payment is late."))
        if running := penalties.running_on_list(payout, today):
            text = _("Payment is late. The issuer's penalty so far is %(amount)s.")
            words = text % {"amount": show_money(running, currency)}
        yield Notice(f"{words} {WHAT_IS_OWED} →", "bad", debts_url(payout.issue_id))


def _notices(request: HttpRequest, payout: Payout) -> Iterator[Notice]:
    currency = payout.issue.currency
    if payout.superseded_on and payout.kind == Payout.Kind.PENALTY:
        text = _("On %(day)s this list was withdrawn, or its last penalty was waived or fell away.")
        yield Notice(text % {"day": show(payout.superseded_on)}, "plain")
        if penalties.unpaid(payout.issue).exists():
            text = _("The issuer has unpaid penalties.")
            yield Notice(f"{text} {WHAT_IS_OWED} →", "warn", debts_url(payout.issue_id))
    elif payout.superseded_on:
        text = _(
            "On %(day)s this payment was rescheduled or called off. The list keeps only what was"
            " paid under it, what is still owed on bonds that have left circulation, and its"
            " penalties."
        )
        yield Notice(text % {"day": show(payout.superseded_on)}, "plain")
        text = _("See the issue's schedule for the payments now due.")
        yield Notice(text, "plain", f"{url_of(payout.issue)}#schedule")
    yield from unnamed_notices(payout)
    yield from _debt_notices(payout, Actor.of(request).today)
    kept = [total.due for total in totals_of(payout) if total.status == PayoutLine.Status.HELD]
    if kept and payout.is_approved:
        text = _("%(amount)s on this list is held and still owed. Open a line to release it.")
        yield Notice(text % {"amount": show_money(sum(kept, ZERO), currency)})
    if payout.overpayments.exists():
        yield Notice(
            _(
                "A correction changed the register after money was sent. What was overpaid is"
                " listed below; what others are owed is held until you release it."
            ),
            "bad",
        )
    if not payout.is_approved and (earlier := held.payable_earlier_lines(payout)):
        text = _(
            "Approval also releases %(amount)s held on earlier lists,"
            " whose holders now have bank details."
        )
        yield Notice(
            text
            % {"amount": show_money(sum((line.due for line, _bank in earlier), ZERO), currency)},
            "plain",
        )
