"""Checks lists against their claims, registers and payments, and reserves against their owners."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from depository.core.refusals import Problem
from holders.verification import accounts_in
from issues.models import Issue
from payments.entitlements.amounts import HAS_OFFSETS, amounts_of
from payments.entitlements.claims import ready_under_arrest_sql, unmatched_claims
from payments.entitlements.lines import amounts_per_bond
from payments.entitlements.reservations import UNOWNED_SQL
from payments.entitlements.totals import GONE, has_lines, live_lines
from payments.models import Payout, PayoutLine

_PRICED = (PayoutLine.Status.READY, *GONE)
_LINES = """
    SELECT account_id FROM payments_payoutline line
    WHERE payout_id = %(payout)s AND status <> 'cancelled' AND
"""
_WRONG_AMOUNTS = f"""{_LINES} principal_offset IS NULL AND income_offset IS NULL AND (
    principal <> CAST(redeemed AS BIGINT) * %(principal)s
    OR income <> CAST(quantity AS BIGINT) * %(income)s
    OR COALESCE(pay_amount + COALESCE(tax, 0), 0) <> CASE
        WHEN status IN ('held', 'waiting_rate') THEN 0
        WHEN pay_currency = %(currency)s THEN principal + income
        ELSE CAST(redeemed AS BIGINT) * %(principal_byn)s
            + CAST(quantity AS BIGINT) * %(income_byn)s END
)"""
_WRONG_PENALTIES = f"""{_LINES} (
    income <> COALESCE((SELECT amount FROM payments_penalty WHERE line_id = line.id), -1)
    OR status <> 'held' AND (
        pay_amount IS NULL OR pay_currency = %(currency)s AND pay_amount <> income
    )
)"""
_WRONG_PAYMENTS = f"""{_LINES} principal + income > 0 AND
    CASE WHEN status IN ('sent', 'paid')
        THEN status || pay_currency || COALESCE(pay_amount, 0) || iban ELSE '' END
    <> COALESCE((
        SELECT state || currency || amount || payment.iban FROM payments_payment payment
        WHERE line_id = line.id AND state IN ('sent', 'paid')
    ), '')
"""
# Money goes elsewhere only by its history, or if some version of the register lacks its payee.
_WRONG_BANKS = """
    SELECT line.account_id FROM payments_payoutline line
    JOIN holders_register version ON version.issue_id = %(issue)s AND version.date = %(day)s
    JOIN holders_registerline shown
        ON shown.register_id = version.id AND shown.account_id = line.account_id
    WHERE line.payout_id = %(payout)s AND line.status NOT IN ('held', 'cancelled')
        AND line.principal + line.income > 0 AND NOT EXISTS (
            SELECT 1 FROM payments_lineevent WHERE line_id = line.id AND iban = line.iban
        )
    GROUP BY line.id, line.account_id
    HAVING COUNT(*) = %(versions)s AND SUM(CASE WHEN shown.iban = line.iban THEN 1 ELSE 0 END) = 0
"""
_NOT_RELEASED = f"""{_LINES} part = 'arrest' AND status IN ('ready', 'waiting_rate') AND COALESCE((
    SELECT kind FROM payments_lineevent WHERE line_id = line.id
    AND (kind = 'released' OR kind = 'held' AND hold = 'arrest') ORDER BY id DESC LIMIT 1
), '') <> 'released'
"""


def reserve_problems(issue: Issue) -> Iterator[Problem]:
    if accounts := accounts_in(UNOWNED_SQL, {"issue": issue.pk}):
        message = _(
            "reserved bonds differ from the applications and consents on accounts %(accounts)s"
        )
        yield Problem("reserve_differs", message % {"accounts": accounts}, issue.code)


def payout_problems(payout: Payout) -> Iterator[Problem]:
    parameters: dict[str, Any] = {"payout": payout.pk} | amounts_per_bond(payout)
    wrong_amounts = _("its amounts are wrong on accounts %(accounts)s")
    checks = {_WRONG_PAYMENTS: _("its lines differ from their payments on accounts %(accounts)s")}
    if payout.kind == Payout.Kind.PENALTY:
        checks[_WRONG_PENALTIES] = wrong_amounts
    else:
        unmatched, more = unmatched_claims(payout)
        parameters |= more
        wrong_bonds = f"""
            SELECT account_id FROM (
                {unmatched}
                UNION ALL
                SELECT account_id, '', quantity, redeemed FROM payments_overpayment
                WHERE payout_id = %(payout)s
            ) difference GROUP BY account_id HAVING SUM(quantity) <> 0 OR SUM(redeemed) <> 0
        """
        checks[wrong_bonds] = _("its bonds differ from the register on accounts %(accounts)s")
        checks[_WRONG_AMOUNTS] = wrong_amounts
    if register := payout.register:
        parameters |= {"issue": payout.issue_id, "day": register.date, "versions": register.version}
        checks[_WRONG_BANKS] = _(
            "its bank details differ from the register on accounts %(accounts)s"
        )
    arrested, more = ready_under_arrest_sql(payout)
    parameters |= more
    if has_lines(payout, PayoutLine.Status.READY, PayoutLine.Status.WAITING_RATE):
        checks[f"{_NOT_RELEASED} UNION {arrested}"] = _(
            "money on arrested bonds is ready to pay, with no release, on accounts %(accounts)s"
        )
    if wrong := _wrong_offsets(payout):
        checks[f"{_LINES} id IN ({', '.join(map(str, wrong[:100]))})"] = wrong_amounts
    if not _fits_its_workings(payout):
        message = _("its amounts per bond do not follow from the rates that it records")
        yield Problem("list_differs", message, str(payout))
    for query, message in checks.items():
        if accounts := accounts_in(query, parameters):
            yield Problem("list_differs", message % {"accounts": accounts}, str(payout))


def _fits_its_workings(payout: Payout) -> bool:
    due = payout.due_per_bond
    if due.discount and due.principal != payout.principal_per_bond:
        return False
    return not (payout.stretches or payout.workings) or due.income.amount == payout.income_per_bond


def _wrong_offsets(payout: Payout) -> list[int]:
    """Lines with offsets are few, so the product's own formula checks them one by one."""
    wrong = []
    for line in live_lines(payout).filter(HAS_OFFSETS).exclude(principal=0, income=0).iterator():
        line.payout = payout
        gross = sum(amounts_of(line, line.pay_currency)) if line.status in _PRICED else None
        own = amounts_of(line, payout.issue.currency)
        if (line.principal, line.income, line.gross) != (*own, gross):
            wrong.append(line.pk)
    return wrong
