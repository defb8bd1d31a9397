"""python -m benchmarks.register [HOLDERS]: a register and its payout list, on made-up holders."""

import sys

from benchmarks.harness import scratch_database, seconds


def main(size: int) -> None:
    from holders.ledger.posting import post
    from holders.ledger.routes import Movement
    from holders.models import Account, BankAccount, Holder
    from holders.registers import form_register
    from payments.scheduled import compute_payout
    from tests.builders import at, day, made_up_iban, new_issue

    issue, start = new_issue(quantity=size * 10), day("2024-01-15")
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

    register = seconds(lambda: form_register(at(), issue, day("2024-04-10")))
    payout = seconds(lambda: compute_payout(at(), issue, 1))
    print(f"register {register:.2f} s, list {payout:.2f} s, both {register + payout:.2f} s")


if __name__ == "__main__":
    with scratch_database() as database:
        holders = int(sys.argv[1]) if sys.argv[1:] else 100_000
        print(f"{database}, {holders:,} holders")
        main(holders)
