"""Checks a list against its register, the journal and its own amounts per bond."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from depository.core.money import to_units
from depository.core.refusals import Problem
from holders.verification import accounts_in
from payments.claims import claims_of
from payments.models import Payout


def payout_problems(payout: Payout) -> Iterator[Problem]:
    claims, parameters = claims_of(payout)
    parameters |= {
        "payout": payout.pk,
        "currency": payout.issue.currency,
        "principal": to_units(payout.principal_per_bond),
        "income": to_units(payout.income_per_bond),
        "principal_byn": to_units(payout.in_byn(payout.principal_per_bond) or 0),
        "income_byn": to_units(payout.in_byn(payout.income_per_bond) or 0),
    }
    if accounts := accounts_in(
        f"""
        SELECT account_id FROM (
            {claims}
            UNION ALL
            SELECT account_id, part, -quantity, -redeemed FROM payments_payoutline
            WHERE payout_id = %(payout)s
        ) difference GROUP BY account_id HAVING SUM(quantity) <> 0 OR SUM(redeemed) <> 0
        """,
        parameters,
    ):
        message = _("its bonds differ from the register on accounts %(accounts)s")
        yield Problem("list_differs", message % {"accounts": accounts}, str(payout))
    if accounts := accounts_in(
        """
        SELECT account_id FROM payments_payoutline WHERE payout_id = %(payout)s AND (
            principal <> CAST(redeemed AS BIGINT) * %(principal)s
            OR income <> CAST(quantity AS BIGINT) * %(income)s
            OR pay_amount <> CASE WHEN pay_currency = %(currency)s THEN principal + income
                ELSE CAST(redeemed AS BIGINT) * %(principal_byn)s
                    + CAST(quantity AS BIGINT) * %(income_byn)s END
        )
        """,
        parameters,
    ):
        message = _("its amounts are wrong on accounts %(accounts)s")
        yield Problem("list_differs", message % {"accounts": accounts}, str(payout))
