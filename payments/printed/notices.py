"""Notices: to the issuer of the money to send, and to the regulator of an issue's close."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Sum
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.models import Office
from depository.core.money import ZERO
from depository.core.printing.form import Form, bonds, money
from depository.core.refusals import Refusal
from depository.core.tables.table import Column, Table
from holders.models import Transfer
from holders.printed.facts import issue_facts, lines
from holders.service import check_is_not_handed_over
from issues.models import Issue
from payments.entitlements.totals import has_lines, totals_of
from payments.models import Payer, Payout, PayoutLine, Penalty
from payments.printed.facts import by_currency, number_of, payout_facts, to_issuer
from payments.settlement import penalties
from payments.settlement.funding import funding_deadline, funding_of
from payments.settlement.payers import payer_accounts

Status = PayoutLine.Status

REGULATOR = ["Департамент по ценным бумагам", "Министерства финансов Республики Беларусь"]
FUNDING_COLUMNS = [
    Column("currency", "Валюта", width=9),
    Column("needed", "Требуется", numeric=True),
    Column("received", "Получено", numeric=True),
    Column("shortfall", "Перечислить", numeric=True),
    Column("account", "Счёт депозитария", width=34),
]


def funding_form(actor: Actor, payout: Payout) -> Form:
    short = [each for each in funding_of(payout).values() if each.shortfall]
    if not short:
        raise Refusal("nothing_to_send", _("no line of this list waits for the issuer's money"))
    accounts = payer_accounts(payout.issue, Payer.DEPOSITARY)
    if unknown := [each.currency for each in short if each.currency not in accounts]:
        message = _(
            "the payer has no account in %(currencies)s on record; enter it under payers' accounts"
        )
        raise Refusal("no_payer_account", message % {"currencies": show(unknown)})
    rows = [
        {
            "currency": each.currency,
            "needed": each.sent + each.unsent,
            "received": each.received + each.elsewhere,
            "shortfall": each.shortfall,
            "account": lines(accounts[each.currency].iban, f"BIC {accounts[each.currency].bic}"),
        }
        for each in short
    ]
    office, deadline = Office.get(), funding_deadline(payout, actor.today)
    preliminary = "Ведомость выплат не утверждена: суммы могут измениться."
    return Form(
        "Уведомление о перечислении средств для выплаты",
        number_of(payout),
        actor.today,
        addressee=to_issuer(payout.issue.issuer),
        marks=[] if payout.is_approved else [preliminary],
        facts=[*issue_facts(payout.issue), *payout_facts(payout)],
        paragraphs=[
            f"Для выплаты владельцам облигаций просим не позднее {show(deadline)} перечислить"
            " указанные ниже суммы на счета депозитария."
        ],
        tables=[Table("Суммы к перечислению", FUNDING_COLUMNS, rows)],
        totals=[
            *by_currency("Перечислить", ((each.currency, each.shortfall) for each in short)),
            ("Срок", deadline),
            ("Получатель", office.name + (f", УНП\u00a0{office.unp}" if office.unp else "")),
        ],
        notes=[*_left_out(payout), *_lateness(payout, actor.today)],
    )


def _lateness(payout: Payout, today: date) -> Iterator[str]:
    if running := penalties.running_on_list(payout, today):
        yield (
            "Выплата просрочена, и это уведомление не продлевает её срок. Текущая пеня по"
            f" {show(today)} составляет {show_money(running, payout.issue.currency)} и в суммы"
            " не включена."
        )


def _left_out(payout: Payout) -> Iterator[str]:
    totals = totals_of(payout)
    later = {
        Status.HELD: "задержанные выплаты",
        Status.WAITING_RATE: "выплаты в BYN, для которых ещё нет официального курса",
    }
    for status, what in later.items():
        if has_lines(payout, status):
            due = sum((total.due for total in totals if total.status == status), ZERO)
            amount = show_money(due, payout.issue.currency)
            yield f"Не включены {what}: {amount}. О них мы сообщим отдельно."
    if any(total.tax for total in totals):
        yield "Суммы указаны за вычетом налога, который эмитент перечисляет в бюджет сам."


def closure_form(issue: Issue) -> Form:
    if not issue.closed_on:
        raise Refusal("bonds_outstanding", _("issue %(code)s is not closed") % {"code": issue.code})
    check_is_not_handed_over(issue)
    annulments = issue.transfers.filter(kind=Transfer.Kind.ANNULMENT, reversal=None)
    days = list(annulments.values("date").order_by("date").annotate(bonds=Sum("quantity")))
    annulled = sum(day["bonds"] for day in days)
    totals = [total for payout in issue.payouts.all() for total in totals_of(payout)]
    unpaid = sum((total.due for total in totals if total.status != Status.PAID), ZERO)
    unlisted = penalties.unpaid(issue).filter(state=Penalty.State.DUE)
    fines = unlisted.aggregate(total=Sum("amount"))["total"]
    columns = [
        Column("date", "Дата аннулирования"),
        Column("bonds", "Облигаций, шт.", numeric=True),
    ]
    return Form(
        "Уведомление о закрытии выпуска облигаций",
        f"{issue.code}/{issue.closed_on:%Y%m%d}",
        addressee=REGULATOR,
        facts=[
            *issue_facts(issue),
            ("Объём выпуска", bonds(issue.quantity)),
            ("Дата погашения по решению о выпуске", issue.maturity),
            ("Дата закрытия", issue.closed_on),
        ],
        paragraphs=[
            f"Сообщаем, что {show(issue.closed_on)} выпуск закрыт в учёте депозитария."
            " Облигации аннулированы, на счетах «депо» их не осталось."
        ],
        tables=[Table("Аннулирование", columns, days, {"bonds": annulled})],
        totals=[
            ("Аннулировано", bonds(annulled)),
            ("Общая номинальная стоимость", money(issue.nominal * annulled, issue.currency)),
            ("Не выплачено владельцам", money(unpaid, issue.currency) if unpaid else "нет"),
            ("Неуплаченная пеня", money(fines, issue.currency) if fines else ""),
        ],
        notes=["Невыплаченные суммы остаются долгом эмитента." if unpaid or fines else ""],
    )
