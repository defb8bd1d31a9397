"""How printed forms name a list and state its money."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from depository.core.display import show, show_money
from depository.core.money import ZERO
from depository.core.printing.form import Fact, money
from issues.models import Issuer
from issues.workings import in_one_text
from payments.models import Payout


def number_of(payout: Payout) -> str:
    return f"{payout.issue.code}/{payout.pk}"


def what_is_paid(payout: Payout) -> str:
    what = payout.get_kind_display()
    if payout.kind == Payout.Kind.COUPON and payout.period:
        return f"{what} за период {payout.period}"
    return f"{what} ({show(payout.scheduled_on)})"


def payout_facts(payout: Payout) -> list[Fact]:
    currency, rate = payout.issue.currency, payout.exchange_rate
    principal = "Текущая стоимость" if payout.is_discounted else "Номинал"
    rate_day = f" на {show(payout.exchange_day)}" if payout.exchange_day else ""
    per_bond = [(principal, payout.principal_per_bond), ("Доход", payout.income_per_bond)]
    return [
        ("Выплата", what_is_paid(payout)),
        ("Дата реестра", payout.register and payout.register.date),
        ("Дата выплаты", payout.payment_date),
        *(
            (f"{name} на одну облигацию", show_money(amount, currency))
            for name, amount in per_bond
            if amount
        ),
        *_workings(payout),
        ("Официальный курс", rate and f"{show(rate)} BYN за 1 {currency}{rate_day}"),
    ]


def _workings(payout: Payout) -> Iterator[Fact]:
    """Plain interest needs none: the decision gives its formula and its rate."""
    if payout.awaits_income:
        yield "Доход", "ещё не известен и будет выплачен дополнительно"
    elif payout.workings:
        yield "Расчёт на одну облигацию", in_one_text(payout.due_per_bond, payout.issue.currency)


def to_issuer(issuer: Issuer) -> list[str]:
    return [issuer.name, issuer.address]


def by_currency(label: str, amounts: Iterable[tuple[str, Decimal | None]]) -> Iterator[Fact]:
    """A total in figures and words for each currency that has one."""
    sums: dict[str, Decimal] = defaultdict(lambda: ZERO)
    for currency, amount in amounts:
        sums[currency] += amount or ZERO
    for currency, total in sorted(sums.items()):
        if total:
            yield f"{label}, {currency}", money(total, currency)
