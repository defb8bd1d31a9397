"""The statement of what is owed on an issue: for the issuer, or for one holder."""

from collections.abc import Iterator

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.printing.form import Fact, Form, money
from holders.models import Holder
from holders.printed.facts import issue_facts
from issues.bonds.calendar import DAY
from issues.models import Issue
from payments.debts.arrears import Arrears
from payments.debts.tables import other_tables, overdue_table
from payments.printed.facts import to_issuer


def debt_form(actor: Actor, issue: Issue, holder: Holder | None = None) -> Form:
    arrears, percent = Arrears(issue, actor.today, holder), issue.issuer_penalty
    late = [overdue_table(arrears)] if arrears.summary.overdue else []
    tables = [*late, *other_tables(arrears).values()]
    return Form(
        "Справка о задолженности по облигациям",
        f"{issue.code}/{actor.today:%Y%m%d}" + (f"/{holder.pk}" if holder else ""),
        actor.today,
        subtitle=f"по состоянию на {show(actor.today)}",
        addressee=[holder.name, holder.address] if holder else to_issuer(issue.issuer),
        facts=[
            *issue_facts(issue),
            ("Пеня", f"{show(percent)} % за календарный день просрочки" if percent else "нет"),
            ("Просрочка с", arrears.summary.since and arrears.summary.since + DAY),
        ],
        # The title of a lone table is not printed.
        paragraphs=[f"{tables[0].title}:"] if len(tables) == 1 else [],
        tables=tables,
        totals=list(_totals(arrears)),
        notes=list(_notes(arrears)),
        landscape=not holder,
    )


def _totals(arrears: Arrears) -> Iterator[Fact]:
    summary, currency = arrears.summary, arrears.issue.currency
    parts = {
        "Просрочено": summary.overdue,
        "Из них отправлено, оплата не подтверждена": summary.unconfirmed,
        f"Текущая пеня по {show(arrears.today)}": summary.running,
        "Зафиксированная пеня": summary.fixed,
    }
    apart = {
        "Кроме того, задержано": summary.held,
        "Кроме того, срок выплаты не истёк": summary.released,
        "Ранее выплачено частично": summary.part_paid,
    }
    yield from ((label, show_money(amount, currency)) for label, amount in parts.items() if amount)
    yield (
        "Итого просроченный долг и пеня",
        money(summary.total, currency) if summary.total else "нет",
    )
    yield from ((label, show_money(amount, currency)) for label, amount in apart.items() if amount)
    if not arrears.holder:
        in_hand = [show_money(amount, code) for code, amount in arrears.in_hand().items()]
        yield "Получено от эмитента и не отправлено", in_hand


def _notes(arrears: Arrears) -> Iterator[str]:
    summary = arrears.summary
    yield "Долг указан в валюте номинала до удержания налога. Будущие выплаты в него не включены."
    if summary.part_paid:
        yield "Частичные выплаты уже вычтены из долга."
    if summary.running:
        yield (
            "Текущая пеня рассчитана по день составления справки включительно и начисляется"
            " до дня списания денег со счёта эмитента."
        )
    if arrears.is_part_funded:
        yield "На деньги, поступившие в депозитарий, пеня начислена только по день их поступления."
    if summary.held:
        yield "Задержанные суммы остаются долгом эмитента."
