"""Fills a list with its lines: one statement, however many holders there are."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Count, Sum

from depository.core import sql
from depository.core.money import to_units
from depository.core.packing import pack, unpack
from holders.bank_accounts import bank_choice
from payments.claims import claims_of
from payments.models import Hold, Payout, PayoutLine

Status = PayoutLine.Status


@dataclass(frozen=True)
class Total:
    """The sum of a list's lines in one status and currency of payment."""

    status: str
    pay_currency: str
    lines: int
    quantity: int
    principal: Decimal
    income: Decimal
    pay_amount: Decimal | None


def totals_of(payout: Payout) -> list[Total]:
    return [Total(*row) for row in unpack(payout.totals)]


def fill(payout: Payout) -> None:
    """Replaces the lines. Each amount is a rounded amount per bond times a number of bonds."""
    issue = payout.issue
    sql.execute("DELETE FROM payments_payoutline WHERE payout_id = %(id)s", {"id": payout.pk})
    claims, parameters = claims_of(payout)
    # Somebody who is not on the register, such as an heir, is paid by today's details.
    bank, payable, currencies = bank_choice(issue.currencies, payout.payment_date)
    principal_byn = payout.in_byn(payout.principal_per_bond)
    income_byn = payout.in_byn(payout.income_per_bond)
    sql.execute(
        f"""
        INSERT INTO payments_payoutline (
            payout_id, account_id, number, name, part, quantity, redeemed, principal, income,
            status, hold, pay_currency, pay_amount, iban, bic
        )
        SELECT %(payout)s, account_id, number, name, part, quantity, redeemed,
            redeemed * %(principal)s, quantity * %(income)s,
            CASE WHEN NOT is_payable THEN '{Status.HELD}'
                WHEN currency = %(currency)s OR %(has_rate)s THEN '{Status.READY}'
                ELSE '{Status.WAITING_RATE}' END,
            CASE WHEN is_payable OR part <> '' THEN part ELSE '{Hold.NO_ACCOUNT}' END,
            CASE WHEN is_payable THEN currency ELSE '' END,
            CASE WHEN NOT is_payable THEN NULL
                WHEN currency = %(currency)s THEN redeemed * %(principal)s + quantity * %(income)s
                WHEN %(has_rate)s THEN redeemed * %(principal_byn)s + quantity * %(income_byn)s END,
            CASE WHEN is_payable THEN iban ELSE '' END,
            CASE WHEN is_payable THEN bic ELSE '' END
        FROM (
            SELECT claim.*,
                COALESCE(line.number, account.number) AS number,
                COALESCE(line.name, holder.name) AS name,
                COALESCE(line.bank_currency, bank.currency) AS currency,
                COALESCE(line.iban, bank.iban) AS iban,
                COALESCE(line.bic, bank.bic) AS bic,
                claim.part = '' AND COALESCE(line.is_payable, {payable}) AS is_payable
            FROM (
                SELECT account_id, part, SUM(quantity) AS quantity, SUM(redeemed) AS redeemed
                FROM ({claims}) claims GROUP BY account_id, part
                HAVING SUM(quantity) <> 0 OR SUM(redeemed) <> 0
            ) claim
            LEFT JOIN holders_registerline line
                ON line.register_id = %(register)s AND line.account_id = claim.account_id
            LEFT JOIN holders_account account
                ON account.id = CASE WHEN line.id IS NULL THEN claim.account_id END
            LEFT JOIN holders_holder holder ON holder.id = account.holder_id
            {bank}
        ) payee
        ORDER BY number, part
        """,
        parameters
        | currencies
        | {
            "payout": payout.pk,
            "currency": issue.currency,
            "principal": to_units(payout.principal_per_bond),
            "income": to_units(payout.income_per_bond),
            "has_rate": payout.exchange_rate is not None,
            "principal_byn": to_units(principal_byn or 0),
            "income_byn": to_units(income_byn or 0),
        },
    )
    sum_up(payout)


def sum_up(payout: Payout) -> None:
    """Keeps the totals beside the list, so that no page has to add up a million lines."""
    groups = payout.lines.values_list("status", "pay_currency").order_by("status", "pay_currency")
    sums = [Sum(name) for name in ("quantity", "principal", "income", "pay_amount")]
    payout.totals = pack(list(groups.annotate(Count("id"), *sums)))
    payout.save()
