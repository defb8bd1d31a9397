"""The payout list as a printed form, and the report of what was paid on it."""

from collections.abc import Iterator
from dataclasses import replace

from django.db.models import Q, QuerySet, Sum

from depository.core.display import show, show_money
from depository.core.money import ZERO
from depository.core.printing.form import Fact, Form, bonds, money
from depository.core.tables.table import Column, Row, Table
from holders.printed.facts import issue_facts, labelled, lines
from payments.entitlements.instalments import PORTION, Portion, has_portions
from payments.entitlements.totals import due_in_all, has_lines, live_lines, totals_of
from payments.models import Hold, Payment, Payout, PayoutLine
from payments.printed.facts import by_currency, number_of, payout_facts, to_issuer
from payments.settlement import penalties
from payments.settlement.funding import funding_of
from payments.settlement.payers import payer_of

Status = PayoutLine.Status

ACCOUNT = Column("number", "Счёт «депо»", width=16)
STANDINGS = {
    "Из них выплачено": [Status.PAID],
    "Отправлено, оплата не подтверждена": [Status.SENT],
    "Не отправлено": [Status.READY, Status.WAITING_RATE],
    "Задержано": [Status.HELD],
}
ON_PORTIONS = (
    "Частичная выплата указана отдельной строкой без облигаций. В строке остатка указаны все"
    " облигации, а её суммы уменьшены на выплаченное частично, в том числе по прежним ведомостям."
)


def payout_form(payout: Payout) -> Form:
    totals, currency = totals_of(payout), payout.issue.currency
    marks = dict(_marks(payout))
    held = sum((total.due for total in totals if total.status == Status.HELD), ZERO)
    earning, redeemed = sum(t.quantity for t in totals), sum(t.redeemed for t in totals)
    is_split = has_portions(payout)
    tables = [_lines_table(payout, by_account=is_split)]
    if payout.carried_lines.exists():
        tables.append(_carried_table(payout))
    carried = _carried(payout).values_list("pay_currency").annotate(Sum("pay_amount"))
    unsent = [(t.pay_currency, t.pay_amount) for t in totals if t.status == Status.READY]
    return Form(
        "Ведомость выплат по облигациям",
        number_of(payout),
        marks=list(marks.values()),
        facts=[
            *issue_facts(payout.issue),
            *payout_facts(payout),
            ("Выплату производит", payer_of(payout.issue)),
        ],
        tables=tables,
        totals=[
            ("Облигации, по которым начислен доход", bonds(earning) if earning else ""),
            ("Облигации, за которые выплачивается номинал", bonds(redeemed) if redeemed else ""),
            ("Начислено", money(due_in_all(payout), currency)),
            *(
                _standings(payout)
                if is_split
                else [("Из них задержано", money(held, currency) if held else "")]
            ),
            *by_currency("Налог", ((total.pay_currency, total.tax) for total in totals)),
            *by_currency("К перечислению", ((t.pay_currency, t.pay_amount) for t in totals)),
            *by_currency("Из них осталось перечислить", unsent if is_split else ()),
            *by_currency("Кроме того, по прежним ведомостям", carried),
        ],
        notes=[ON_PORTIONS] if is_split else [],
        footer=" · ".join(marks),
        landscape=True,
    )


def report_form(payout: Payout) -> Form:
    """For the issuer: who was paid and when, and what is still owed."""
    totals, currency = totals_of(payout), payout.issue.currency
    paid = Payment.objects.filter(
        Q(line__payout=payout) | Q(line__carried_by=payout), state=Payment.State.PAID
    )
    sums = list(paid.values_list("currency").annotate(Sum("amount"), Sum("line__tax")))
    tables = [_paid_table(paid)]
    if any(total.status != Status.PAID for total in totals):
        unpaid = live_lines(payout).exclude(status=Status.PAID)
        tables.append(_unpaid_table(unpaid, currency))
    carried = paid.exclude(line__payout=payout).values_list("currency").annotate(Sum("amount"))
    return Form(
        "Отчёт о произведённых выплатах",
        number_of(payout),
        addressee=to_issuer(payout.issue.issuer),
        marks=[_superseded(payout)] if payout.superseded_on else [],
        facts=[*issue_facts(payout.issue), *payout_facts(payout)],
        tables=tables,
        totals=[
            ("Начислено по ведомости", money(due_in_all(payout), currency)),
            *_standings(payout),
            *by_currency("Перечислено", ((code, amount) for code, amount, _tax in sums)),
            *by_currency("В том числе по прежним ведомостям", carried),
            *by_currency("Удержано налога", ((code, tax) for code, _amount, tax in sums)),
            *_issuers_side(payout),
        ],
        landscape=True,
    )


def _standings(payout: Payout) -> Iterator[Fact]:
    for label, statuses in STANDINGS.items():
        if due := sum((each.due for each in totals_of(payout) if each.status in statuses), ZERO):
            yield label, money(due, payout.issue.currency)


def _superseded(payout: Payout) -> str:
    return (
        f"{show(payout.superseded_on)} выплата перенесена или отменена. В ведомости остались только"
        " выплаченные суммы и долг по облигациям, выбывшим из обращения."
    )


def _marks(payout: Payout) -> Iterator[tuple[str, str]]:
    """Each in short for every page, and in full for the first."""
    if payout.superseded_on:
        yield "ВЕДОМОСТЬ ЗАМЕНЕНА", _superseded(payout)
    if not payout.is_approved:
        yield (
            "ВЕДОМОСТЬ НЕ УТВЕРЖДЕНА",
            "Ведомость не утверждена и не является основанием для выплаты.",
        )
    if payout.provisional:
        yield "ПРЕДВАРИТЕЛЬНЫЙ РАСЧЁТ", "Доход рассчитан предварительно: ставка не подтверждена."
    if has_lines(payout, Status.WAITING_RATE):
        yield "НЕТ КУРСА", "Суммы в BYN не рассчитаны: нет официального курса на дату выплаты."


def _lines_table(payout: Payout, *, by_account: bool) -> Table:
    totals, currency = totals_of(payout), payout.issue.currency
    principal = "Стоимость" if payout.is_discounted else "Номинал"
    sums = {
        name: sum(getattr(total, name) for total in totals)
        for name in ("quantity", "redeemed", "principal", "income")
    }
    income = "Пеня" if payout.kind in Payout.PENALTIES else "Доход"
    amounts = [
        Column("quantity", "Облигаций, шт.", numeric=True),
        Column("redeemed", "С выплатой номинала, шт.", numeric=True),
        Column("principal", f"{principal}, {currency}", numeric=True),
        Column("income", f"{income}, {currency}", numeric=True),
    ]
    if all(total.redeemed == total.quantity for total in totals):
        sums["redeemed"] = 0  # the column would repeat the one before it
    columns = [
        ACCOUNT,
        Column("holder", "Владелец", width=40),
        Column("bank", "Банковские реквизиты", width=34),
        *(column for column in amounts if sums[column.key]),
        Column("pay_currency", "Валюта выплаты", width=9),
        *([Column("tax", "Налог", numeric=True)] if any(total.tax for total in totals) else []),
        Column("pay_amount", "К перечислению", numeric=True),
        Column("standing", "Состояние", width=28),
    ]
    count = sum(total.lines for total in totals)
    rows = _rows(live_lines(payout).order_by(*(["number"] if by_account else []), "id"))
    return Table("Начислено по ведомости", columns, rows, sums, count=count)


def _rows(payout_lines: QuerySet[PayoutLine]) -> Iterator[Row]:
    labels = {choice.value: str(choice.label) for choice in (*Status, *Hold, *Portion)}
    for line in payout_lines.annotate(portion=PORTION).values().iterator():
        standing = ": ".join(labels[key] for key in (line["status"], line["hold"]) if key)
        yield line | {
            "holder": lines(line["name"], labelled("Получатель:", line["payee"])),
            "bank": lines(line["iban"], line["bic"]),
            "standing": lines(standing, labels.get(line["portion"], "")),
            "due": line["principal"] + line["income"],
        }


def _carried(payout: Payout) -> QuerySet[PayoutLine]:
    return payout.carried_lines.exclude(status=Status.CANCELLED)


def _carried_table(payout: Payout) -> Table:
    columns = [
        ACCOUNT,
        Column("name", "Владелец", width=40),
        Column("iban", "Банковский счёт", width=34),
        Column("payout__payment_date", "Выплата от"),
        Column("pay_amount", "К перечислению", numeric=True),
        Column("pay_currency", "Валюта", width=9),
    ]
    return Table("Ранее задержанные суммы", columns, _carried(payout).order_by("id"))


def _paid_table(payments: QuerySet[Payment]) -> Table:
    columns = [
        replace(ACCOUNT, source="line__number"),
        Column("payee", "Получатель", width=40),
        Column("due_on", "Срок выплаты"),
        Column("paid_on", "Дата оплаты"),
        Column("document", "Документ", width=30),
        Column("amount", "Перечислено", numeric=True),
        Column("currency", "Валюта", width=9),
    ]
    if payments.filter(line__tax__gt=0).exists():
        columns.insert(-2, Column("line__tax", "Налог", numeric=True))
    return Table("Выплачено", columns, payments.order_by("line"))


def _unpaid_table(unpaid: QuerySet[PayoutLine], currency: str) -> Table:
    columns = [
        ACCOUNT,
        Column("holder", "Владелец", width=40),
        Column("due", f"Начислено, {currency}", numeric=True),
        Column("standing", "Состояние", width=40),
    ]
    return Table("Не выплачено", columns, _rows(unpaid.order_by("id")), count=unpaid.count())


def _issuers_side(payout: Payout) -> Iterator[Fact]:
    if payout.receipts.exists():
        for each in funding_of(payout).values():
            yield f"Получено от эмитента, {each.currency}", show_money(each.received, each.currency)
            yield f"Остаток средств, {each.currency}", show_money(each.remainder, each.currency)
    owed = penalties.unpaid(payout.issue).filter(late_line__payout=payout)
    if total := owed.aggregate(total=Sum("amount"))["total"]:
        yield "Неуплаченная пеня", money(total, payout.issue.currency)
