"""python -m benchmarks.conversion [HOLDERS]: an offer at maturity, to which a tenth consent."""

import sys
from functools import partial

from benchmarks.harness import scratch_database, seconds


def main(size: int) -> None:
    from django.test import Client

    from benchmarks.register import place_widely
    from holders.registers import form_register
    from payments.conversion.execution import execute
    from payments.imports import AnswerResource
    from payments.scheduled import compute_payout
    from tests.builders import at, day, new_issue, new_user
    from tests.importing import imported
    from tests.payments.conversion.steps import later_issue, offered

    issue = new_issue("2025-01-01", quantity=size * 10, conversion={"allowed": True})
    place_widely(issue, size)
    times = {"offer": seconds(partial(offered, issue, new=later_issue(quantity=size * 10)))}
    offer = issue.conversion_offers.get()
    rows = [["Счет депо", "Количество", "Дата согласия", "Номер договора", "Дата договора"]]
    rows += [[f"{n:07}", 5, "04.03.2024", f"К-{n}", "04.03.2024"] for n in range(0, size, 10)]
    times["import of consents"] = seconds(
        partial(imported, AnswerResource, rows, at("2024-03-04"), offer=offer)
    )
    client, page = Client(SERVER_NAME="localhost"), f"/admin/payments/offer/{offer.pk}/change/"
    client.force_login(new_user("clerk"))
    assert client.get(page).status_code == 200
    for name, query in {"first": "", "last": "?rows-page=999999", "found": "?rows-q=777"}.items():
        times[f"page, {name}"] = seconds(partial(client.get, page + query))
    register = seconds(partial(form_register, at(), issue, day("2025-01-10")))
    times["redemption list with holds"] = seconds(partial(compute_payout, at(), issue, 4))
    times["execution"] = seconds(partial(execute, at("2025-01-15"), offer=offer))
    print(f"register {register:.2f} s")
    for name, taken in times.items():
        print(f"{name} {taken:.2f} s, {taken / register:.2f} of the register's time")


if __name__ == "__main__":
    with scratch_database() as database:
        holders = int(sys.argv[1]) if sys.argv[1:] else 100_000
        print(f"{database}, {holders:,} holders")
        main(holders)
