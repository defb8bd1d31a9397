"""A buyback application, and the issuer's answer to it."""

from datetime import date

from depository.core.display import show, show_money
from depository.core.printing.form import Fact, Form, Signature, bonds, money
from holders.printed.facts import issue_facts
from issues.pricing import bond_of
from payments.buybacks import settling
from payments.buybacks.figures import quote
from payments.buybacks.timetable import delivery_day, payment_day, timetable_of
from payments.models import Application

AGREEMENT = "С условиями и порядком выкупа, изложенными в решении о выпуске, согласен."
ENCLOSURE = "Приложение: выписка о состоянии счёта «депо»."


def application_form(application: Application) -> Form:
    issuer, day = application.issue.issuer, show(application.date)
    return Form(
        "Заявление о выкупе облигаций",
        str(application.pk),
        application.received_on,
        addressee=[issuer.name, issuer.address],
        facts=[
            ("Владелец", application.name),
            ("УНП", application.unp),
            ("Документ", application.document),
            ("Адрес", application.address),
            ("Телефон", application.phone),
            ("Счёт «депо»", application.account.number),
            ("Банковский счёт", _bank_details(application)),
            *issue_facts(application.issue),
        ],
        paragraphs=[
            f"Прошу выкупить {day} принадлежащие мне облигации в указанном ниже количестве"
            " и перечислить денежные средства на указанный банковский счёт.",
            AGREEMENT if application.agrees else "",
        ],
        totals=[("Предъявлено к выкупу", bonds(application.offered))],
        notes=[ENCLOSURE] if application.has_statement else [],
        signatures=[Signature("Владелец (уполномоченное лицо)", stamp=bool(application.unp))],
        letterhead=False,
    )


def acceptance_form(application: Application) -> Form:
    assert application.accepted_on
    timetable, currency = timetable_of(application), application.issue.currency
    bond = bond_of(application.issue)
    totals: list[Fact] = [("Принято к выкупу", bonds(application.quantity))]
    notes = []
    if sale := quote(application, timetable, bond):
        income = show_money(sale.income, currency) if sale.income else ""
        totals += [
            ("Цена облигации", show_money(sale.price, currency)),
            ("Доход на облигацию сверх цены", income),
            ("К оплате эмитентом", money(sale.total, currency)),
        ]
        if sale.provisional:
            notes.append("Доход рассчитан предварительно: ставка на эти дни ещё не подтверждена.")
    if application.awaits_original:
        notes.append(
            "Заявление получено по факсу. Если его оригинал не поступит по"
            f" {show(settling.last_day(application))} включительно, выкуп не состоится."
        )
    return _letter(
        application,
        "Уведомление о принятии облигаций к выкупу",
        application.accepted_on,
        "Облигации принимаются к выкупу и резервируются на счёте «депо» до перевода эмитенту."
        " Эмитент оплачивает только переведённые ему облигации.",
        [
            ("Принято после срока по решению", application.late_decision),
            ("Договор", application.contract),
            ("День перевода облигаций", delivery_day(application, timetable)),
            ("День оплаты", payment_day(application, timetable)),
        ],
        totals,
        notes,
    )


def refusal_form(application: Application) -> Form:
    assert application.ended_on
    return _letter(
        application,
        "Уведомление об отказе в выкупе облигаций",
        application.ended_on,
        "Предъявленные облигации не будут выкуплены эмитентом.",
        [],
        [("Предъявлено к выкупу", bonds(application.offered))],
        [f"Причина: {application.reason}"],
    )


def _letter(
    application: Application,
    title: str,
    day: date,
    verdict: str,
    facts: list[Fact],
    totals: list[Fact],
    notes: list[str],
) -> Form:
    holder = application.account.holder
    assert holder
    is_applied_for = application.basis == Application.Basis.TERMS
    return Form(
        title,
        str(application.pk),
        day,
        addressee=[application.name or holder.name, application.address or holder.address],
        facts=[
            ("Заявление", f"№ {application.pk} от {show(application.received_on)}")
            if is_applied_for
            else ("Основание выкупа", application.get_basis_display()),
            ("Счёт «депо»", application.account.number),
            *issue_facts(application.issue),
            ("Дата выкупа", application.date),
            *facts,
        ],
        paragraphs=[verdict],
        totals=totals,
        notes=notes,
    )


def _bank_details(application: Application) -> str:
    bank = application.account.bank_accounts.filter(iban=application.iban).exclude(bic="").first()
    return f"{application.iban}, BIC {bank.bic}" if bank else application.iban
