"""python -m benchmarks.register [HOLDERS]: a register and its payout list, on made-up holders."""

import sys
from typing import Any

from benchmarks.harness import scratch_database, seconds


def place_widely(issue: Any, size: int) -> None:
    """Seven bonds to each of so many new holders."""
    from holders.ledger.posting import post
    from holders.ledger.routes import Movement
    from holders.models import Account, BankAccount, Holder
    from tests.builders import at, made_up_iban

    start = issue.placement_start
    holders = Holder.objects.bulk_create(
        Holder(name=f"Владелец Пробный {n}", kind="individual", address=f"г. Минск, д. {n}")
        for n in range(size)
    )
    accounts = Account.objects.bulk_create(
        Account(number=f"{n:07}", holder=holder, opened_on=start)
        for n, holder in enumerate(holders)
    )
    BankAccount.objects.bulk_create(
        BankAccount(account=each, iban=made_up_iban(each.number), form="belarus")
        for each in accounts
    )
    post(
        at(),
        [Movement(issue, "placement", start, 7, each.number, "", each.number) for each in accounts],
    )


def main(size: int) -> None:
    from holders.registers import form_register
    from payments.scheduled import compute_payout
    from tests.builders import at, day, new_issue

    issue = new_issue(quantity=size * 10)
    place_widely(issue, size)
    register = seconds(lambda: form_register(at(), issue, day("2024-04-10")))
    payout = seconds(lambda: compute_payout(at(), issue, 1))
    print(f"register {register:.2f} s, list {payout:.2f} s, both {register + payout:.2f} s")


if __name__ == "__main__":
    with scratch_database() as database:
        holders = int(sys.argv[1]) if sys.argv[1:] else 100_000
        print(f"{database}, {holders:,} holders")
        main(holders)
