"""A takeover of the test issue on 12 July 2024, between period 2's record date and its payment."""

from decimal import Decimal

import tomli_w
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from payments.takeover import checking, steps
from tests.builders import at, made_up_iban, run_queued_jobs, terms
from tests.spreadsheets import delimited

NOW = "2024-07-12"
HOLDERS = [
    ["Счет депо", "Владелец", "Раздел счета", "Количество", "Залогодержатель", "IBAN"],
    ["0000001", "ООО «Альфа»", "основной", 500, None, made_up_iban(1)],
    ["0000001", "ООО «Альфа»", "залог", 100, "ОАО «Банк»", None],
    ["0000002", "ООО «Бета»", "основной", 200, None, made_up_iban(2)],
    ["0000003", "ООО «Гамма»", "основной", 0, None, None],
    ["0000009", "ООО «Пробный эмитент»", "выкупленные", 50, None, None],
]
OWED = [
    ["Счет депо", "Период", "Сумма"],
    ["0000002", 1, Decimal("5968.00")],
    ["0000003", 1, Decimal("298.40")],
]
PAYER = {"currency": "BYN", "iban": made_up_iban(77), "bic": "ALFABY2X"}


def upload(rows, name="список.csv"):
    return ContentFile(delimited(rows), name)


def terms_file(**changes):
    return ContentFile(tomli_w.dumps(terms(**changes)).encode(), "terms.toml")


def checked(takeover):
    run_queued_jobs()
    takeover.refresh_from_db()
    return takeover


def confirm_details(actor, takeover, period, accounts=(PAYER,), **numbers):
    numbers = {"registration_number": "5-200-02-0001"} | numbers
    steps.give_numbers(actor, takeover, "Акт № 1", **numbers)
    steps.choose_first_payment(actor, takeover, period)
    steps.choose_payer(actor, takeover, "issuer", list(accounts))


def filled_in(actor, holders=HOLDERS, owed=OWED, placed=850, **changes):
    takeover = steps.start(actor, terms_file(**changes))
    confirm_details(actor, takeover, 2)
    steps.give_rates(actor, takeover, {})
    steps.give_holders(actor, takeover, upload(holders), placed)
    steps.give_owed(actor, takeover, upload(owed, "долги.csv") if owed else None)
    return checked(takeover)


def taken_over(takeover):
    assert takeover.errors == []
    checking.send(at(NOW), takeover, takeover.round)
    assert checked(takeover).state == "done"
    return takeover.issue


def package_of(handover):
    with default_storage.open(handover.stored_as) as stored:
        return ContentFile(stored.read(), "package.zip")
