"""What holders were paid, by the day that the money left. A returned payment is not income."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from depository.core.actors import Actor
from depository.core.dates import check_day
from depository.core.display import show
from depository.core.money import ZERO
from depository.core.printing.form import Fact, Form
from depository.core.refusals import Refusal
from depository.core.tables.table import Column, Row, Table
from holders.models import Holder
from holders.printed.facts import lines
from holders.succession.lineage import holder_then, legal_passages
from issues.models import HolderKind
from payments.entitlements.amounts import OFFSETS, amounts_of
from payments.models import Payment, Payout, PayoutLine, TaxRule
from payments.printed.facts import by_currency, what_is_paid

HOLDER = "line__account__holder"
DETAILS = ("name", "kind", "unp", "personal_id", "country")
AMOUNTS = ("principal", "gross", "tax", "net")
PRICED_BY = ("quantity", "redeemed", "income", *OFFSETS)
CURRENCY = Column("currency", gettext_lazy("currency"), width=9)
GROSS = Column("gross", gettext_lazy("income before tax"), numeric=True)
TAX = Column("tax", gettext_lazy("tax"), numeric=True)
NET = Column("net", gettext_lazy("income after tax"), numeric=True)
PRINCIPAL = Column("principal", gettext_lazy("nominal paid"), numeric=True)
ON_PAYMENT_DATES = "Суммы указаны в валюте выплаты и отнесены к дню списания со счёта плательщика."


def income_form(actor: Actor, holder: Holder, first: date, last: date) -> Form:
    check_day(actor, last, first, field="last")
    rows = _holders_rows(holder, first, last)
    columns = [
        *_what_columns(),
        *([PRINCIPAL] if any(row["principal"] for row in rows) else []),
        GROSS,
        TAX,
        Column("amount", "Перечислено", numeric=True),
        CURRENCY,
    ]
    owed = PayoutLine.objects.filter(
        account__holder=holder, payout__is_frozen=True, payout__payment_date__lte=last
    ).exclude(status__in=[PayoutLine.Status.PAID, PayoutLine.Status.CANCELLED])
    unpaid = [
        (line.payout.issue.currency, line.due) for line in owed.select_related("payout__issue")
    ]
    return Form(
        "Справка о доходах по облигациям",
        f"{holder.pk}/{first:%Y%m%d}-{last:%Y%m%d}",
        actor.today,
        subtitle=f"за период с {show(first)} по {show(last)}",
        facts=_holder_facts(holder),
        tables=[Table("Выплаты", columns, rows)],
        totals=[
            *_totals(rows, principal="Номинал", gross="Доход", tax="Налог", amount="Перечислено"),
            *by_currency(f"Начислено, но на {show(actor.today)} не выплачено", unpaid),
        ],
        notes=[ON_PAYMENT_DATES],
    )


def tax_form(actor: Actor, holder: Holder, year: int) -> Form:
    rows = [row for row in _holders_rows(holder, *_days_of(actor, year)) if row["gross"]]
    rules = TaxRule.objects.filter(pk__in={row["rule"] for row in rows}).order_by("first_day", "id")
    rates = {rule.pk: rule.rate for rule in rules}
    columns = [
        *_what_columns(),
        GROSS,
        Column("rate", "Ставка, %", numeric=True),
        TAX,
        NET,
        CURRENCY,
    ]
    unfinished = f"Год не завершён: сведения даны на {show(actor.today)}."
    totals = _totals(rows, gross="Доход", tax="Удержано налога", net="Доход за вычетом налога")
    return Form(
        "Сведения о доходах и удержанном налоге",
        f"{holder.pk}/{year}",
        actor.today,
        subtitle=f"за {year} год",
        marks=[unfinished] if year == actor.today.year else [],
        facts=_holder_facts(holder),
        tables=[Table("Доходы", columns, [row | {"rate": rates.get(row["rule"])} for row in rows])],
        totals=totals,
        notes=[
            *(
                f"Основание удержания по ставке {show(rule.rate)} %: {rule.ground}"
                for rule in rules
            ),
            "" if any(row["tax"] for row in rows) else "Налог не удерживался.",
            f"{ON_PAYMENT_DATES} Выплаченный номинал в доход не включён.",
        ],
    )


def tax_table(actor: Actor, year: int) -> Table:
    """A row for each holder and currency."""
    payments = _paid(*_days_of(actor, year)).order_by("name", "holder", "currency")
    columns = [
        Column("name", gettext_lazy("name or full name"), width=42),
        Column("kind", gettext_lazy("kind of holder"), choices=HolderKind, width=22),
        Column("unp", gettext_lazy("UNP")),
        Column("personal_id", gettext_lazy("personal number"), width=18),
        Column("country", gettext_lazy("country"), width=9),
        *(CURRENCY, GROSS, TAX, NET, PRINCIPAL),
    ]

    def rows() -> Iterator[Row]:
        for _key, group in groupby(_split(payments), itemgetter("holder", "currency")):
            alike = list(group)
            yield alike[0] | {name: sum(row[name] for row in alike) for name in AMOUNTS}

    count = payments.order_by().values("holder", "currency").distinct().count()
    return Table(_("Income and tax for %(year)s") % {"year": year}, columns, rows(), count=count)


def _days_of(actor: Actor, year: int) -> tuple[date, date]:
    if year > actor.today.year:
        raise Refusal("future_date", _("%(day)s has not come yet") % {"day": year}, field="year")
    return date(year, 1, 1), date(year, 12, 31)


def _paid(first: date, last: date) -> QuerySet[Any]:
    """Each with its `holder`'s details. Money sent before a succession is the predecessor's."""
    paid = Payment.objects.filter(state=Payment.State.PAID, paid_on__range=(first, last))
    has_successions = legal_passages().exists()

    def detail(name: str) -> Any:
        then = holder_then("line__account", "dispatch__made_at", name)
        return then if has_successions else F(f"{HOLDER}__{name}")

    return paid.annotate(holder=detail("id"), **{name: detail(name) for name in DETAILS})


def _split(payments: QuerySet[Payment]) -> Iterator[dict[str, Any]]:
    """Each payment as nominal, income and tax, in the currency that it was paid in."""
    payout_of = cache(lambda pk: Payout.objects.select_related("issue__issuer").get(pk=pk))

    @lru_cache(maxsize=10_000)
    def principal_of(payout: Payout, currency: str, *values: object) -> Decimal:
        line = PayoutLine(payout=payout, **dict(zip(PRICED_BY, values, strict=True)))
        return amounts_of(line, currency)[0]

    rows = payments.values(
        *("paid_on", "currency", "amount", "line__payout", "line__tax", "dispatch__is_partial"),
        *(f"line__{name}" for name in PRICED_BY),
        *("holder", *DETAILS),
        rule=F("line__tax_rule"),
    )
    for row in rows.iterator():
        payout, tax = payout_of(row["line__payout"]), row["line__tax"] or ZERO
        principal = principal_of(
            payout, row["currency"], *(row[f"line__{name}"] for name in PRICED_BY)
        )
        net = row["amount"] - principal
        yield row | {
            "payout": payout,
            "principal": principal,
            "gross": net + tax,
            "tax": tax,
            "net": net,
        }


def _holders_rows(holder: Holder, first: date, last: date) -> list[dict[str, Any]]:
    former = legal_passages().filter(from_holder=holder).values_list("account", flat=True)
    accounts = [*holder.accounts.values_list("id", flat=True), *former]
    own = _paid(first, last).filter(line__account__in=accounts, holder=holder.pk)
    rows = list(_split(own.order_by("paid_on", "id")))
    for row in rows:
        issue = row["payout"].issue
        what = what_is_paid(row["payout"]) + (", частично" if row["dispatch__is_partial"] else "")
        row |= {"bonds": lines(issue.code, str(issue.issuer)), "what": what}
    return rows


def _what_columns() -> list[Column]:
    return [
        Column("paid_on", "Дата"),
        Column("bonds", "Выпуск, эмитент", width=30),
        Column("what", "Выплата", width=30),
    ]


def _holder_facts(holder: Holder) -> list[Fact]:
    return [
        ("Владелец", holder.name),
        ("УНП", holder.unp),
        ("Личный номер", holder.personal_id),
        ("Документ", holder.document),
        ("Адрес", holder.address),
        ("Страна", holder.country),
        ("Счета «депо»", list(holder.accounts.order_by("number").values_list("number", flat=True))),
    ]


def _totals(rows: list[dict[str, Any]], **labels: str) -> list[Fact]:
    return [
        fact
        for key, label in labels.items()
        for fact in by_currency(label, ((row["currency"], row[key]) for row in rows))
    ]
