"""Writes a list's lines: one statement, however many holders there are."""

from datetime import date
from typing import Any

from django.db import IntegrityError, models, transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.money import BYN, ZERO, to_units
from depository.core.refusals import Refusal
from holders.bank_accounts import bank_choice
from payments.entitlements import tax
from payments.entitlements.claims import claims_of
from payments.models import Hold, Payout, PayoutLine

Status = PayoutLine.Status


def refill(payout: Payout, through: date = date.max) -> None:
    """Replaces all the lines of a list that is not approved and has no history."""
    sql.execute("DELETE FROM payments_payoutline WHERE payout_id = %(id)s", {"id": payout.pk})
    try:
        with transaction.atomic(), sql.in_key_order():
            insert(payout, *claims_of(payout, through))
    except IntegrityError as error:
        raise more_than_held(payout) from error


def more_than_held(payout: Payout) -> Refusal:
    message = _(
        "this would take more bonds off “%(list)s” than their holder has on it; for bonds that came"
        " to the account after its record date, choose a date from the end of that period"
    )
    return Refusal("claim_conflict", message % {"list": payout})


def amounts_per_bond(payout: Payout) -> dict[str, Any]:
    """SQL parameters, in minor units."""
    principal_byn, income_byn = payout.per_bond(BYN) or (ZERO, ZERO)
    return {
        "currency": payout.issue.currency,
        "principal": to_units(payout.principal_per_bond),
        "income": to_units(payout.income_per_bond),
        "has_rate": payout.exchange_rate is not None,
        "principal_byn": to_units(principal_byn),
        "income_byn": to_units(income_byn),
    }


def insert(payout: Payout, claims: str, parameters: dict[str, Any]) -> models.QuerySet[PayoutLine]:
    """Adds a line for each claim. An amount is a rounded amount per bond times the bonds."""
    last = PayoutLine.objects.aggregate(last=Max("id", default=0))["last"]
    # Somebody who is not on the register, such as an heir, is paid by today's details.
    bank, payable, currencies = bank_choice(payout.currencies, payout.payment_date)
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
        | amounts_per_bond(payout)
        | {"payout": payout.pk, "register": payout.register_id},
    )
    added = payout.lines.filter(pk__gt=last)
    tax.withhold(payout, added, payout.payment_date)
    return added
