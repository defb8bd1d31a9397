"""The request for consent, the consent, and the report of a conversion."""

from collections.abc import Iterator
from datetime import date

from depository.core.display import show, show_money
from depository.core.printing.form import Fact, Form, Signature, bonds, money
from depository.core.tables.table import Column, Row, Table
from holders.models import Account
from holders.printed.facts import issue_facts, owner_facts
from issues.models import Issue
from payments.conversion.execution import totals
from payments.models import Consent, Invitation, Offer

BLANK = "_" * 12
RETURN = (
    "Конвертированные облигации переводятся на счёт «депо» эмитента не позднее рабочего дня,"
    " следующего за днём зачисления новых облигаций."
)
REPORT_COLUMNS = [
    Column("account", "Счёт «депо»", width=16),
    Column("name", "Владелец", width=40),
    Column("received_on", "Согласие получено"),
    Column("contract", "Договор", width=24),
    Column("quantity", "Конвертировано, шт.", numeric=True),
    Column("new_quantity", "Зачислено новых, шт.", numeric=True),
]


def request_form(offer: Offer, invitation: Invitation | None = None) -> Form:
    """To one holder, or to all."""
    holder = invitation and invitation.account.holder
    own: list[Fact] = []
    if invitation:
        own = [("Счёт «депо»", invitation.account.number), ("Облигаций на счёте", invitation.held)]
    return Form(
        "Запрос о согласии на конвертацию облигаций",
        f"{offer.pk}/{invitation.account.number}" if invitation else str(offer.pk),
        offer.offered_on,
        addressee=[holder.name, holder.address] if holder else [f"Владельцам {offer.issue.code}"],
        marks=_marks(offer),
        facts=[*_offer_facts(offer), *own],
        paragraphs=[
            "Эмитент предлагает конвертировать все Ваши свободные облигации или их часть в"
            f" облигации выпуска {offer.new_issue.code}.{_multiple(offer)}",
            f"{_time_to_consent(offer, invitation)} Без согласия облигации не конвертируются и"
            " погашаются на прежних условиях.",
            f"{_time_to_contract(offer.issue)} До заключения договора согласие можно отозвать.",
            "Доход по конвертируемым облигациям выплачивается деньгами, номинальная стоимость не"
            f" выплачивается. {RETURN}",
        ],
        signatures=[Signature("Руководитель эмитента", stamp=True)],
        letterhead=False,
    )


def consent_form(consent: Consent) -> Form:
    ended = consent.state not in (*Consent.STANDING, Consent.State.CONVERTED)
    mark = f"Согласие не действует с {show(consent.ended_on)}: {consent.get_state_display()}."
    marks = [mark] if ended else []
    if consent.first_quantity not in (None, consent.quantity):
        marks.append(
            f"Количество изменено: первоначально внесено {show(consent.first_quantity)} шт."
        )
    return _consent(
        consent.offer,
        consent.account,
        str(consent.pk),
        consent.received_on,
        (bonds(consent.quantity), bonds(consent.new_quantity)),
        marks,
    )


def blank_consent_form(invitation: Invitation, today: date) -> Form:
    """For the holder to write the number of bonds in."""
    offer, quantities = invitation.offer, (f"{BLANK} шт.", f"{BLANK} шт.")
    return _consent(offer, invitation.account, BLANK, today, quantities, _marks(offer))


def _consent(
    offer: Offer,
    account: Account,
    number: str,
    day: date,
    quantities: tuple[str, str],
    marks: list[str],
) -> Form:
    return Form(
        "Согласие на конвертацию облигаций",
        number,
        day,
        addressee=[offer.issue.issuer.name, offer.issue.issuer.address],
        marks=marks,
        facts=[*owner_facts(account), ("Счёт «депо»", account.number), *_offer_facts(offer)],
        paragraphs=[
            f"Владелец согласен конвертировать принадлежащие ему облигации {offer.issue.code} в"
            f" облигации {offer.new_issue.code} на условиях предложения эмитента и поручает"
            f" зарезервировать их на своём счёте «депо».{_multiple(offer)}",
            RETURN,
        ],
        totals=[("К конвертации", quantities[0]), ("К зачислению", quantities[1])],
        signatures=[Signature("Владелец (представитель)")],
        letterhead=False,
    )


def report_form(offer: Offer) -> Form:
    assert offer.ended_on, "Only an executed offer has a report"
    issue, converted = offer.issue, offer.consents.filter(state=Consent.State.CONVERTED)
    sums, columns, income = totals(converted), REPORT_COLUMNS, None
    closing: list[Fact] = [
        ("Конвертировано", bonds(sums["old"])),
        ("Зачислено новых", bonds(sums["new"])),
    ]
    note = "Доход за период выплачивается по ведомости этого периода."
    if issue.coupon_type == issue.CouponType.DISCOUNT:
        note = "По дисконтным облигациям процентный доход не начисляется."
    if payout := offer.payout:
        income = payout.income_per_bond
        columns = [*columns, Column("income", f"Доход, {issue.currency}", numeric=True)]
        closing.append(("Доход к выплате", money(income * sums["old"], issue.currency)))
        note = f"Накопленный доход на облигацию: {show_money(income, issue.currency)}"
        note += " (предварительно)." if payout.provisional else "."

    def rows() -> Iterator[Row]:
        in_order = converted.select_related("account__holder").order_by("account__number")
        for each in in_order.iterator():
            yield {
                "account": each.account.number,
                "name": str(each.account.holder),
                "received_on": each.received_on,
                "contract": f"№ {each.contract_number} от {show(each.contract_date)}",
                "quantity": each.quantity,
                "new_quantity": each.new_quantity,
                "income": income and income * each.quantity,
            }

    in_all = {"quantity": sums["old"], "new_quantity": sums["new"]}
    table_totals = {**in_all, "income": income and income * sums["old"]}
    return Form(
        "Отчёт о конвертации облигаций",
        str(offer.pk),
        offer.ended_on,
        facts=[*_offer_facts(offer), ("Новые облигации зачислены", offer.ended_on)],
        tables=[Table("Владельцы", columns, rows(), table_totals, sums["holders"])],
        totals=closing,
        notes=[f"{note} Номинальная стоимость не выплачивается.", RETURN],
        landscape=True,
    )


def _offer_facts(offer: Offer) -> list[Fact]:
    new = offer.new_issue
    numbers = [f"{new.code}, выпуск № {new.number}", new.registration_number, new.isin]
    return [
        *issue_facts(offer.issue),
        ("Предложение эмитента", offer.document),
        ("Новые облигации", ", ".join(filter(None, numbers))),
        ("Номинал новой облигации", show_money(new.nominal, new.currency)),
        ("Погашение новых облигаций", new.maturity),
        (
            "Коэффициент конвертации",
            f"{offer.new_bonds} шт. новых за {offer.old_bonds} шт. прежних",
        ),
        ("Дата конвертации", offer.conversion_date),
    ]


def _marks(offer: Offer) -> list[str]:
    return [] if offer.is_open else [f"Предложение закрыто {show(offer.ended_on)}."]


def _multiple(offer: Offer) -> str:
    return f" Количество должно быть кратно {offer.old_bonds}." if offer.old_bonds > 1 else ""


def _time_to_consent(offer: Offer, invitation: Invitation | None) -> str:
    days = offer.issue.consent_calendar_days
    if days is None or (invitation and invitation.received_on):
        deadline = (invitation or offer).consent_by
        return f"Письменное согласие должно поступить не позднее {show(deadline)}."
    return (
        f"Письменное согласие должно поступить в течение {days} кал. дн. со дня получения этого"
        f" запроса, но не позднее {show(offer.conversion_date)}."
    )


def _time_to_contract(issue: Issue) -> str:
    periods = {"кал.": issue.contract_calendar_days, "раб.": issue.contract_working_days}
    within = "".join(
        f" в течение {count} {kind} дн. со дня получения согласия и"
        for kind, count in periods.items()
        if count is not None
    )
    return f"Договор конвертации заключается{within} до проведения конвертации."
