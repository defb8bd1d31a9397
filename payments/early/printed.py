"""The issuer's notice to holders of an early redemption or a refund."""

from collections.abc import Iterator

from depository.core.display import show, show_money
from depository.core.money import BYN, ZERO
from depository.core.printing.form import Fact, Form, Signature, bonds, money
from depository.core.refusals import Refusal
from holders.models import Account
from holders.printed.facts import issue_facts
from issues.bonds.income import Due
from issues.pricing import discount_of, principal_of
from issues.workings import in_one_text
from payments.early.what_if import income_of, is_rise_alone
from payments.entitlements.totals import live_lines
from payments.models import EarlyRedemption


def notice_form(redemption: EarlyRedemption, account: Account | None = None) -> Form:
    """For publication or, with an account, as a letter to its holder."""
    issue, is_refund = redemption.issue, redemption.is_refund
    holder = account and account.holder
    subject = "о возврате средств владельцам" if is_refund else "о досрочном погашении"
    return Form(
        f"Уведомление {subject} облигаций",
        f"{issue.code}/{'ВС' if is_refund else 'ДП'}-{redemption.pk}",
        redemption.notified_on or redemption.received_on or redemption.decided_on,
        addressee=(
            [holder.name, holder.address, f"счёт «депо» {account.number}"]
            if account and holder
            else ["Владельцам облигаций"]
        ),
        marks=["Отменено."] if redemption.state == EarlyRedemption.State.CANCELLED else [],
        facts=[
            *issue_facts(issue),
            ("Основание", redemption.get_ground_display()),
            ("Решение", f"{redemption.document} от {show(redemption.decided_on)}"),
            ("Дата формирования реестра", redemption.record_date),
            ("Дата возврата" if is_refund else "Дата досрочного погашения", redemption.date),
            ("Объём", _volume(redemption)),
            *_per_bond(redemption),
        ],
        paragraphs=list(_paragraphs(redemption)),
        totals=list(_own_part(redemption, account)) if account else [],
        signatures=[Signature("Руководитель эмитента", stamp=True)],
        letterhead=False,
    )


def _volume(redemption: EarlyRedemption) -> str:
    if redemption.wanted:
        return bonds(redemption.wanted)
    if redemption.is_whole:
        return "все облигации выпуска, находящиеся в обращении"
    return "все облигации владельцев, возразивших против замены обеспечения"


def _per_bond(redemption: EarlyRedemption) -> Iterator[Fact]:
    currency = redemption.issue.currency
    if redemption.is_refund:
        yield "Возврат за облигацию", show_money(redemption.principal_per_bond, currency)
    issue, day, label = redemption.issue, redemption.date, "Доход на облигацию"
    if discount_of(issue):
        if not redemption.is_refund:
            yield "Текущая стоимость облигации", show_money(principal_of(issue, day), currency)
        return
    try:
        income = income_of(issue, day, redemption.rate_day, is_refund=redemption.is_refund)
    except Refusal:
        unknown = "известно значение индекса" if issue.indexation_series else "известна ставка"
        yield label, f"будет рассчитан, когда станет {unknown}"
        return
    if income is None or is_rise_alone(income):
        yield label, "выплачивается по графику за истёкший процентный период"
        label = "Прирост номинала на облигацию"
    if income:
        remark = " (предварительно)" if income.provisional else ""
        yield label, show_money(income.amount, currency) + remark
        if income.factors:
            yield "Расчёт", in_one_text(Due(day, issue.nominal, income), currency)


def _entitlement(redemption: EarlyRedemption) -> str:
    issue, day = redemption.issue, show(redemption.date)
    principal = "уплаченные средства" if redemption.is_refund else "номинальную стоимость"
    if discount_of(issue):
        return (
            "указанную выше сумму." if redemption.is_refund else f"её текущую стоимость на {day}."
        )
    rises = issue.indexes_nominal and not redemption.is_refund
    return (
        f"{principal}{', её прирост от индексации' if rises else ''} и процентный доход по {day}"
        " включительно. После этой даты доход по таким облигациям не начисляется."
    )


def _paragraphs(redemption: EarlyRedemption) -> Iterator[str]:
    issue, stop = redemption.issue, redemption.stop
    yield (
        f"Владельцы, включённые в реестр на {show(redemption.record_date)}, получат за каждую"
        f" изымаемую облигацию {_entitlement(redemption)}"
    )
    if redemption.wanted:
        yield (
            "Облигации погашаются у каждого владельца пропорционально их количеству с округлением"
            " до целого числа, поэтому итог может отличаться от указанного объёма."
        )
    if redemption.withdrawal_day != redemption.date:
        yield (
            f"Поскольку {show(redemption.date)} — нерабочий день, выплата производится"
            f" {show(redemption.withdrawal_day)}."
        )
    if issue.currency != BYN and BYN in redemption.currencies:
        how = "производится" if redemption.currencies == [BYN] else "может быть произведена"
        yield (
            f"Выплата {how} в белорусских рублях по официальному курсу Национального банка"
            f" на {show(redemption.date)}."
        )
    if stop and stop.last_day:
        yield (
            f"Сделки с облигациями приостанавливаются с {show(stop.first_day)}"
            f" по {show(stop.last_day)} включительно."
        )
    elif stop:
        yield f"Сделки с облигациями прекращаются с {show(stop.first_day)}."
    yield (
        "Изъятые облигации необходимо перевести на счёт «депо» эмитента не позднее рабочего дня,"
        " следующего за днём перечисления денежных средств. Если в реестре нет верных банковских"
        " реквизитов, выплата производится после письменного обращения владельца."
    )


def _own_part(redemption: EarlyRedemption, account: Account) -> Iterator[Fact]:
    """Known only once the list is computed."""
    if payout := redemption.payout:
        lines = list(live_lines(payout).filter(account=account))
        yield "Изымается с вашего счёта", bonds(sum(line.redeemed for line in lines))
        yield "Причитается", money(sum((line.due for line in lines), ZERO), payout.issue.currency)
