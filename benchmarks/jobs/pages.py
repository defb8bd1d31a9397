"""The pages that clerks open most, drawn in full by Django's test client."""

import random
from collections.abc import Callable
from functools import partial
from math import ceil

from django.test import Client

from benchmarks.data import FIRST_ID, LISTED, SURNAMES, account_number, the_issue
from benchmarks.harness import Bench, Cost, cost_of
from depository.core.models import User
from depository.core.pages.panels import ROWS_PER_PAGE
from tests.builders import new_user

REQUESTS = 20
MOST_CPU_SECONDS = 6  # a page that has used this much has missed its target, and is asked no more

# Each gives an address from a holder's place in the order of accounts.
PAGES: dict[str, Callable[[int], str]] = {
    "Today": lambda n: "",
    "an issue": lambda n: f"issues/issue/{the_issue().pk}/change/",
    "a holder": lambda n: f"holders/holder/{FIRST_ID + n}/change/",
    "an account": lambda n: f"holders/account/{FIRST_ID + n}/change/",
    "any page of a register": lambda n: (
        f"holders/register/1/change/?rows-page={n // ROWS_PER_PAGE + 1}"
    ),
    "a payout list": lambda n: "payments/payout/1/change/",
    "list of holders": lambda n: "holders/holder/",
    "journal": lambda n: "holders/transfer/",
    "search, a common name": lambda n: f"find/?q={SURNAMES[n % len(SURNAMES)].lower()}",
    "search, an account's number": lambda n: f"find/?q={account_number(n)}",
    "search, one holder's name": lambda n: f"find/?q={SURNAMES[n % len(SURNAMES)]}+{n}-й",
}


def run(bench: Bench, size: int) -> None:
    print(f"  95th percentile of {REQUESTS} requests (target: 0.3 s)")
    with bench.databases.copy_of(LISTED, size):
        for name in PAGES:
            bench.step(name, partial(_percentile, name), size)


def signed_in_client() -> Client:
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.filter(username="clerk").first() or new_user("clerk"))
    return client


def fetch(client: Client, address: str) -> None:
    assert client.get(f"/admin/{address}").status_code == 200, address


def _percentile(name: str, size: int) -> Cost:
    client, pick = signed_in_client(), random.Random(1)
    fetch(client, PAGES[name](0))  # the first request loads the templates
    costs: list[Cost] = []
    while len(costs) < REQUESTS and sum(each.cpu for each in costs) < MOST_CPU_SECONDS:
        costs.append(cost_of(size, partial(fetch, client, PAGES[name](pick.randrange(size)))))
    return Cost(*(sorted(each)[ceil(len(costs) * 0.95) - 1] for each in zip(*costs, strict=True)))
