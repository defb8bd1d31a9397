"""The statement of an account, the statement of operations and the turnover sheet."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from depository.core.actors import Actor
from depository.core.dates import check_day
from depository.core.display import show, show_money
from depository.core.printing.form import Fact, Form, bonds, money
from depository.core.tables.table import Column, Table
from holders import statements
from holders.models import Account, Section, Transfer
from holders.printed.facts import issue_facts, lines, owner_facts
from holders.reconciliation import CENTRAL, CORRESPONDENTS, balancing_turnover
from holders.registers import is_closed
from holders.statements import TURNOVERS, Tally
from holders.tables import ReferenceColumn
from issues.models import Issue

ISSUE = Column("issue", "Выпуск", width=20)
SECTION = Column("section", "Раздел", choices=Section, width=20)
DEBIT = Column("debit", "Дебет (списано)", numeric=True)
CREDIT = Column("credit", "Кредит (зачислено)", numeric=True)
TURNOVER_COLUMNS = [
    Column("opening", "Остаток на начало", numeric=True),
    DEBIT,
    CREDIT,
    Column("closing", "Остаток на конец", numeric=True),
]
HOLDING_COLUMNS = [
    Column("issuer", "Эмитент", width=40),
    Column("issue", "Выпуск, рег. номер", width=20),
    Column("nominal", "Номинал", numeric=True, width=16),
    SECTION,
    Column("quantity", "Остаток, шт.", numeric=True),
]
BALANCING_LINES = {
    CENTRAL: "Наш корреспондентский счёт в центральном депозитарии",
    CORRESPONDENTS: "За другими депозитариями (счета ЛОРО)",
}
OPERATION_COLUMNS = [
    Column("date", "Дата", width=12),
    ReferenceColumn("reference", "Номер операции", width=22),
    Column("issue", "Выпуск", "issue__code", width=18),
    Column("kind", "Операция", choices=Transfer.Kind, width=22),
    Column("ground", "Основание", width=34),
    Column("other_account", "Счёт другой стороны", width=16),
    Column("section", "Раздел", width=22),
    DEBIT,
    CREDIT,
]


def statement_form(actor: Actor, accounts: Sequence[Account], day: date) -> Form:
    """Of one account, or of several that have one owner."""
    tables, quantity = [], 0
    nominals: dict[str, Decimal] = defaultdict(Decimal)
    for account in accounts:
        rows, held = statements.statement(actor, account, day), 0
        for row in rows:
            held += row["quantity"]
            nominals[row["currency"]] += row["total_nominal"]
            row["issue"] = lines(row["issue"], row["registration_number"], row["isin"])
            row["nominal"] = show_money(row["nominal"], row["currency"])
        title = f"Счёт «депо» № {account.number}"
        tables.append(Table(title, HOLDING_COLUMNS, rows, {"quantity": held}))
        quantity += held
    others = f"+{len(accounts) - 1}" if len(accounts) > 1 else ""
    return Form(
        f"Выписка о состоянии {'счетов' if others else 'счёта'} «депо»",
        f"{accounts[0].number}{others}/{day:%Y%m%d}",
        actor.today,
        subtitle=f"на {'конец дня ' if is_closed(actor, day) else ''}{show(day)}",
        marks=_unclosed(actor, day),
        facts=[*map(_account_fact, accounts), *owner_facts(accounts[0])],
        tables=tables,
        totals=[
            ("Всего", bonds(quantity)),
            *(
                (f"Номинальная стоимость, {currency}", money(amount, currency))
                for currency, amount in sorted(nominals.items())
            ),
        ],
        notes=["Выписка не является ценной бумагой."],
    )


def operations_form(
    actor: Actor, account: Account, first: date, last: date, issue: Issue | None = None
) -> Form:
    check_day(actor, last, first, field="last")
    balances = Tally(statements.turnover(first, last, issue, account), TURNOVERS)
    entries = Tally(statements.operations(account, first, last, issue), ["debit", "credit"])
    return Form(
        "Выписка об операциях по счёту «депо»",
        _number(account.number, issue, first, last),
        actor.today,
        subtitle=_period(first, last),
        marks=_unclosed(actor, last),
        facts=[_account_fact(account), *owner_facts(account), ("Только по выпуску", issue)],
        tables=[
            Table("Операции, шт.", OPERATION_COLUMNS, entries, entries.totals),
            Table(
                "Остатки и обороты, шт.",
                [ISSUE, SECTION, *TURNOVER_COLUMNS],
                balances,
                balances.totals,
            ),
        ],
        totals=lambda: _turnover_totals(balances),
        landscape=True,
    )


def turnover_form(actor: Actor, first: date, last: date, issue: Issue | None = None) -> Form:
    check_day(actor, last, first, field="last")
    tally = Tally(statements.turnover(first, last, issue), TURNOVERS)
    owner = [Column("account", "Счёт «депо»", width=16), Column("owner", "Депонент", width=44)]
    columns = [ISSUE, *owner, SECTION, *TURNOVER_COLUMNS]
    return Form(
        "Оборотная ведомость по счетам «депо»",
        _number("ОВ", issue, first, last),
        actor.today,
        subtitle=f"{_period(first, last)}, в штуках",
        marks=_unclosed(actor, last),
        facts=issue_facts(issue) if issue else [("Облигации", "все выпуски")],
        tables=[
            Table(
                "Обороты по счетам «депо»",
                columns,
                tally,
                tally.totals,
                statements.most_turnover_rows(issue),
            ),
            _balancing_table(first, last, issue),
        ],
        totals=lambda: _turnover_totals(tally),
        notes=[
            "Остатки балансирующих строк в сумме равны остаткам счетов «депо». В их обороты входят"
            " только регистрация и аннулирование облигаций и их передача между депозитариями."
        ],
        landscape=True,
    )


def _balancing_table(first: date, last: date, issue: Issue | None) -> Table:
    tally = Tally(balancing_turnover(first, last, issue), TURNOVERS)
    rows = [row | {"place": BALANCING_LINES[row["place"]]} for row in tally]
    columns = [
        Column("code", "Выпуск", width=20),
        Column("registration_number", "Рег. номер", width=16),
        Column("isin", "ISIN", width=16),
        Column("place", "Строка", width=40),
        TURNOVER_COLUMNS[0],
        # Our account there is an asset, so its debit and credit would be the other way round.
        Column("debit", "Списано", numeric=True),
        Column("credit", "Зачислено", numeric=True),
        TURNOVER_COLUMNS[-1],
    ]
    return Table("Балансирующие строки по выпускам", columns, rows, tally.totals)


def _turnover_totals(tally: Tally) -> list[Fact]:
    return [(column.title, bonds(tally.totals[column.key])) for column in TURNOVER_COLUMNS]


def _account_fact(account: Account) -> Fact:
    closed = f", закрыт {show(account.closed_on)}" if account.closed_on else ""
    return "Счёт «депо»", f"№ {account.number} ({account.get_kind_display()}{closed})"


def _number(prefix: str, issue: Issue | None, first: date, last: date) -> str:
    return "/".join([prefix, *([issue.code] if issue else []), f"{first:%Y%m%d}-{last:%Y%m%d}"])


def _period(first: date, last: date) -> str:
    return f"за период с {show(first)} по {show(last)}"


def _unclosed(actor: Actor, day: date) -> list[str]:
    if is_closed(actor, day):
        return []
    return [f"Операционный день не закрыт: данные приведены на {show(actor.now)}."]
