"""A list's way from computed to paid, in the fewest words."""

from decimal import Decimal

from depository.core.office import change_settings
from payments.entitlements.scheduled import compute_payout
from payments.settlement import held
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import confirm
from payments.settlement.funding import funding_of, record_receipt
from payments.settlement.payers import set_payer, set_payer_account
from payments.settlement.sending import send
from tests.builders import at, day, made_up_iban

DOLLAR_ISSUE = {"currency": "USD", "nominal": "100.00", "payment": {"currencies": ["USD", "BYN"]}}


def lines(payout, *names):
    """The named fields of the lines that stand, with amounts as text."""
    values = (
        payout.lines.exclude(status="cancelled")
        .order_by("number", "part", "id")
        .values_list(*names)
    )
    return [
        tuple(str(cell) if isinstance(cell, Decimal) else cell for cell in row) for row in values
    ]


def approved(issue, period=1):
    return approve_payout(at(), payout=compute_payout(at(), issue, period))


def pay(payout, on=None):
    """Sends what is ready and confirms it, by default on the payment date."""
    on = day(str(on or payout.payment_date))
    dispatch = send(at(on), payout)
    confirm(at(on), dispatch, None, on, "п/п 1")
    payout.refresh_from_db()
    return dispatch


def depositary_pays(issue):
    change_settings(at(), {"name": "ООО «Пробный депозитарий»"})
    set_payer(at(), issue=issue, payer="depositary")
    for currency in issue.currencies:
        bank = {"currency": currency, "iban": made_up_iban("1", currency), "bic": "ALFABY2X"}
        set_payer_account(at(), issuer=None, purpose_code="190210", category_code="OTHR", **bank)


def fund(payout, on="2024-04-12"):
    for each in funding_of(payout).values():
        if each.shortfall:
            money = {"currency": each.currency, "amount": each.shortfall}
            record_receipt(
                at(), payout=payout, day=day(on), document=f"п/п {payout.receipts.count()}", **money
            )


def release(line, on="2026-06-01", currency="BYN", iban=None, **more):
    bank = [currency, iban or made_up_iban("999", currency), "ALFABY2X"]
    held.release(
        at(on), account=line.account, line_ids=[line.pk], bank=bank, ground="Заявление", **more
    )
    line.refresh_from_db()
