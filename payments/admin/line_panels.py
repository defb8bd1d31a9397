"""What a line's page shows, and what its forms say of it."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Sum
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show_money
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, url_of
from depository.core.tables.table import Column, Table
from payments.entitlements.explaining import explain, explain_delays
from payments.entitlements.instalments import PORTION, Portion
from payments.entitlements.lateness import Lateness
from payments.entitlements.totals import live_lines
from payments.models import Payment, PayoutLine
from payments.settlement.penalties import running_on_line
from payments.tables import history_table, holder_lines_table, payments_table

Status = PayoutLine.Status

STEP_COLUMNS = [Column("what", _("what")), Column("sum", _("how it is worked out"))]
PORTIONS = {
    Portion.INSTALMENT: _(
        "This is a part payment. It has no bonds: they stand on the line of the rest."
    ),
    Portion.REST: _("This is the rest of the debt. What was paid in part is taken off it."),
}


def line_facts(line: PayoutLine) -> Facts:
    """Which money a form is about."""
    amount = (_("amount"), show_money(line.due, line.payout.issue.currency))
    return Facts("", [amount, *fields_of(line, ["payout", "hold", "payee", "iban"])])


def line_panels(request: HttpRequest, line: PayoutLine) -> Iterator[Panel]:
    payout, today = line.payout, Actor.of(request).today
    yield from _notices(line)
    names = ["hold", "payout", "account", "payee", "iban", "bic", "due_on", "carried_by"]
    fixed = line.penalties.aggregate(total=Sum("amount"))["total"]
    yield Facts(
        "",
        [
            *fields_of(line, ["status"]),
            (_("amount"), show_money(line.due, payout.issue.currency)),
            *fields_of(line, names),
            (_("penalty running"), _running(line, today)),
            (_("penalty fixed"), fixed and show_money(fixed, payout.issue.currency)),
        ],
    )
    steps = [{"what": capfirst(what), "sum": text} for what, text in explain(line)]
    yield Rows(request, Table(_("How the amount comes about"), STEP_COLUMNS, steps), "steps")
    yield Rows(
        request, payments_table(line.payments.all()), "payments", _("Nothing has been sent.")
    )
    if line.events.exists():
        yield Rows(request, history_table(line), "story")
    others = live_lines(payout).filter(account=line.account_id).exclude(pk=line.pk)
    if others.exists():
        title = _("This account's other lines on the list")
        yield Rows(request, holder_lines_table(others, title), "others")


def _notices(line: PayoutLine) -> Iterator[Notice]:
    if line.status == Status.CANCELLED:
        text = _("This line was replaced or rescheduled, and nothing is owed on it. Open its list.")
        yield Notice(text, "plain", url_of(line.payout))
        return
    if line.status == Status.READY and line.due_on and line.payout.is_approved:
        sent_from = line.carried_by or line.payout
        yield Notice(_("Released. Send it from its list."), "plain", url_of(sent_from))
    own = PayoutLine.objects.filter(pk=line.pk)
    if portion := own.values_list(PORTION, flat=True).get():
        yield Notice(PORTIONS[Portion(portion)], "plain")


def _running(line: PayoutLine, today: date) -> str:
    late = Lateness(line.payout.issue)
    if not (amount := running_on_line(late, line, today)):
        return ""
    sent = line.payments.filter(state=Payment.State.SENT).first()
    delays = late.of_payment(sent, today) if sent else late.of_line(line, today)
    return explain_delays(delays, late.percent, show_money(amount, line.payout.issue.currency))
