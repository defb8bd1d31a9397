"""The page of what the issuer owes on an issue, with the next steps and the printed statements."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, F, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.money import ZERO
from depository.core.pages.buttons import PRINTING, Button, Print
from depository.core.pages.forms import ActionForm, autocomplete
from depository.core.pages.panels import Custom, Facts, Notice, Panel, Rows, admin_url, link, url_of
from depository.core.pages.records import admin_of, button_on, panels_on, waiting_notices
from depository.core.printing.form import Form
from depository.core.tables.table import Column, Row, Table
from holders.models import Account, Holder
from issues.models import Issue
from payments.debts.arrears import Arrears
from payments.debts.links import SEES_DEBTS, WHAT_IS_OWED, debts_url
from payments.debts.overdue import late_lists
from payments.debts.printed import debt_form
from payments.debts.tables import other_tables, overdue_table
from payments.entitlements.totals import UNPAID, has_lines
from payments.models import Dispatch, Payment, Payout, PayoutLine
from payments.settlement import penalties

LIST_STEPS = ("approve", "send", "pay_part", "receipt", "pay_penalties", "waive_penalties")
BATCH_STEPS = ("mark_paid", "cancel")
SEARCHED = {
    "fixed": ["account__number", "account__holder__name"],
    "paid": ["line__number", "line__name"],
}


class HolderForm(ActionForm):
    holder = autocomplete(Account, "holder")


@panels_on(Issue)
def debt_notice(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    if not request.user.has_perm(SEES_DEBTS):
        return
    own = issue.payouts.exclude(kind=Payout.Kind.PENALTY)
    if late := late_lists(own, Actor.of(request).today):
        amount = sum((each.amount for each in late), ZERO)
        facts = {"amount": show_money(amount, issue.currency), "day": show(late[0].since)}
        text, tone = _("%(amount)s is overdue; the earliest due date was %(day)s."), "bad"
        if all(each.amount == each.unconfirmed for each in late):
            text, tone = _("%(amount)s due on %(day)s is sent, and not confirmed as paid."), "warn"
        yield Notice(f"{text % facts} {WHAT_IS_OWED} →", tone, debts_url(issue.pk), leads=True)
    elif penalties.unpaid(issue).exists():
        text = _("The issuer has unpaid penalties.")
        yield Notice(f"{text} {WHAT_IS_OWED} →", "warn", debts_url(issue.pk))


@button_on(Issue, Button(WHAT_IS_OWED, SEES_DEBTS, shown=False))
def debts(request: HttpRequest, issue: Issue) -> HttpResponseBase:
    owner, arrears = admin_of(Issue), Arrears(issue, Actor.of(request).today)
    late = _with_statement_links(issue, overdue_table(arrears))
    panels: list[Panel] = [*waiting_notices(request, issue), _summary(arrears)]
    if arrears.is_part_funded:
        text = _(
            "No penalty runs on money from the day it reached the depositary, so a penalty may be"
            " less than the amount times the days. Open a line or a penalty for its formula."
        )
        panels.append(Notice(text, "plain"))
    if steps := list(_next_steps(request, arrears)):
        panels.append(Custom("admin/panels/steps.html", {"steps": steps}))
    panels.append(
        Rows(request, late, "overdue", _("No payment is overdue."), search=["number", "name"])
    )
    for name, table in other_tables(arrears).items():
        panels.append(Rows(request, table, name, search=SEARCHED.get(name, ["number", "name"])))
    # The issue's own page does not show these.
    prints = [
        *replace(FOR_ISSUER, shown=True).links(owner.url("issuer_debt", issue)),
        *replace(FOR_HOLDER, shown=True).links(owner.url("holder_debt", issue)),
    ]
    buttons = [
        ("", owner.links_to(request, issue, ["move_maturity", "amend"])),
        (PRINTING, [{"title": title, "url": url} for title, url in prints]),
    ]
    return owner.page(request, WHAT_IS_OWED, issue, panels=panels, buttons=buttons)


FOR_ISSUER = Print(_("Statement of debt for the issuer"), SEES_DEBTS, shown=False)
FOR_HOLDER = Print(
    _("Statement of debt for a holder"), SEES_DEBTS, shown=False, form=HolderForm, about="holder"
)


@button_on(Issue, FOR_ISSUER)
def issuer_debt(actor: Actor, issue: Issue) -> Form:
    return debt_form(actor, issue)


@button_on(Issue, FOR_HOLDER)
def holder_debt(actor: Actor, issue: Issue, holder: Holder) -> Form:
    return debt_form(actor, issue, holder)


def _summary(arrears: Arrears) -> Facts:
    summary, currency = arrears.summary, arrears.issue.currency

    def money(amount: Decimal) -> str | None:
        return show_money(amount, currency) if amount else None

    in_hand = [show_money(amount, code) for code, amount in arrears.in_hand().items()]
    return Facts(
        "",
        [
            (_("in all, with penalties"), show_money(summary.total, currency)),
            (_("overdue"), money(summary.overdue)),
            (_("of it sent, and not confirmed"), money(summary.unconfirmed)),
            (_("penalty running"), money(summary.running)),
            (_("penalty fixed"), money(summary.fixed)),
            (_("earliest due date"), summary.since),
            (_("penalty, percent a day"), arrears.issue.issuer_penalty),
            (_("held, and owed besides"), money(summary.held)),
            (_("already paid in part"), money(summary.part_paid)),
            (_("received from the issuer, and not sent"), in_hand),
        ],
    )


def _with_statement_links(issue: Issue, table: Table) -> Table:
    def read(lines: QuerySet[PayoutLine]) -> Iterator[Row]:
        for row in table.fetch(lines.annotate(holder_id=F("account__holder"))):
            url = admin_url(
                "issues_issue_holder_debt", issue.pk, holder=row["holder_id"], format="pdf"
            )
            yield {**row, "statement": link("PDF", url)}

    column = Column("statement", pgettext_lazy("of debt", "statement"))
    return replace(table, columns=[*table.columns, column], read=read)


def _next_steps(request: HttpRequest, arrears: Arrears) -> Iterator[dict[str, Any]]:
    """Each list that is past its day or has penalties, and each batch of it that is on its way."""
    fined = arrears.fixed().order_by().values_list("late_line__payout", "line__payout").distinct()
    with_penalties = {pk for pair in fined for pk in pair}
    sent = Payment.objects.filter(dispatch=OuterRef("pk"), state=Payment.State.SENT)
    for payout in sorted(arrears.lists.values(), key=lambda each: (each.payment_date, each.pk)):
        if _is_unpaid(payout, arrears.today) or payout.pk in with_penalties:
            yield from _step(request, payout, str(payout), LIST_STEPS)
            for batch in payout.dispatches.filter(Exists(sent)):
                text = _("batch %(number)s is sent, and not confirmed") % {"number": batch}
                yield from _step(request, batch, f"{payout} — {text}", BATCH_STEPS)


def _is_unpaid(payout: Payout, today: date) -> bool:
    return payout.payment_date < today and has_lines(payout, *UNPAID)


def _step(
    request: HttpRequest, record: Payout | Dispatch, text: str, names: tuple[str, ...]
) -> Iterator[dict[str, Any]]:
    buttons = admin_of(type(record)).links_to(request, record, names)
    waiting = list(waiting_notices(request, record))
    if buttons or waiting:
        yield {"text": text, "url": url_of(record), "buttons": buttons, "waiting": waiting}
