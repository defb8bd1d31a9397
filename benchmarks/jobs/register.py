"""A register and its payout list, beside bare SQL and beside a loop over the holders."""

from decimal import Decimal

from django.db import transaction
from django.db.models import Sum

from benchmarks.data import PLACED, RECORD_DATE, the_issue
from benchmarks.harness import Bench, Cost, cost_of, print_ratio
from depository.core import sql
from holders.models import Account, RegisterLine
from holders.models.holders import DETAILS
from holders.models.journal import ENCUMBERED_SECTIONS
from holders.registers import holdings_sql
from payments.entitlements.scheduled import compute_payout
from payments.models import PayoutLine
from tests.builders import at

COUPON = Decimal("29.84")
LOOPED_HOLDERS = 500

_JOURNAL = """
    SELECT to_account_id AS account_id, to_section AS section, quantity FROM holders_transfer
    WHERE issue_id = %(issue)s AND date <= %(day)s
    UNION ALL
    SELECT from_account_id, from_section, -quantity FROM holders_transfer
    WHERE issue_id = %(issue)s AND date <= %(day)s
"""
_BARE_REGISTER = f"""
    INSERT INTO holders_registerline (
        register_id, account_id, number, is_undisclosed, {", ".join(DETAILS)},
        bank_currency, iban, bic, is_payable, quantity, {", ".join(ENCUMBERED_SECTIONS)}
    )
    SELECT 1, account.id, number, FALSE, {", ".join(f"holder.{name}" for name in DETAILS)},
        currency, iban, bic, TRUE, quantity, {", ".join(ENCUMBERED_SECTIONS)}
    FROM ({holdings_sql(_JOURNAL)}) holding
    JOIN holders_account account ON account.id = holding.account_id
    JOIN holders_holder holder ON holder.id = account.holder_id
    JOIN holders_bankaccount bank ON bank.account_id = account.id
"""
_BARE_LIST = """
    INSERT INTO payments_payoutline (
        payout_id, account_id, number, name, part, quantity, redeemed, principal, income,
        status, hold, pay_currency, pay_amount, iban, bic
    )
    SELECT 1, account_id, number, name, '', quantity, 0, 0, quantity * %(coupon)s,
        'ready', '', bank_currency, quantity * %(coupon)s, iban, bic
    FROM holders_registerline WHERE register_id = 1
"""


def run(bench: Bench, size: int) -> None:
    ours, bare, loop = bench.measure(
        PLACED,
        size,
        ("register and list", by_the_product, size),
        ("bare INSERT … SELECT", by_bare_sql, size),
        ("ORM loop", by_a_loop, LOOPED_HOLDERS),
    )
    print_ratio("ours / bare SQL", ours, bare, "at most 1.5, under 300 MB")
    print_ratio("ORM loop / ours", loop, ours)


def by_the_product(size: int) -> Cost:
    issue = the_issue()
    return _checked(cost_of(size, lambda: compute_payout(at(), issue, 1)))


def by_bare_sql(size: int) -> Cost:
    parameters = {"issue": the_issue().pk, "day": RECORD_DATE, "coupon": int(COUPON * 100)}

    @transaction.atomic
    def fill() -> None:
        with sql.in_key_order():
            sql.execute(_BARE_REGISTER, parameters)
            sql.execute(_BARE_LIST, parameters)

    return _checked(cost_of(size, fill))


def _checked(cost: Cost) -> Cost:
    assert PayoutLine.objects.count() == cost.rows
    assert PayoutLine.objects.aggregate(all=Sum("pay_amount"))["all"] == cost.rows * 7 * COUPON
    return cost


def by_a_loop(count: int) -> Cost:
    @transaction.atomic
    def loop() -> None:
        for account in Account.objects.exclude(holder=None).select_related("holder")[:count]:
            _add_lines(account)

    return cost_of(count, loop)


def _add_lines(account: Account) -> None:
    came, went = (
        side.filter(date__lte=RECORD_DATE).aggregate(all=Sum("quantity", default=0))["all"]
        for side in (account.credits, account.debits)
    )
    bank, quantity = account.bank_accounts.get(), came - went
    shared = {"account": account, "number": account.number, "quantity": quantity}
    shared |= {"iban": bank.iban, "bic": bank.bic}
    RegisterLine.objects.create(
        register_id=1,
        is_undisclosed=False,
        is_payable=True,
        bank_currency=bank.currency,
        **{name: getattr(account.holder, name) for name in DETAILS},
        **{section.value: 0 for section in ENCUMBERED_SECTIONS},
        **shared,
    )
    PayoutLine.objects.create(
        payout_id=1,
        name=account.holder.name,
        redeemed=0,
        principal=0,
        income=COUPON * quantity,
        status="ready",
        pay_currency=bank.currency,
        pay_amount=COUPON * quantity,
        **shared,
    )
