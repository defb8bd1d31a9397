"""The pages that clerks open most, drawn in full by Django's test client."""

import random
from collections.abc import Callable
from functools import partial
from math import ceil

from django.test import Client

from benchmarks.data import FIRST_ID, LISTED, account_number, surname
from benchmarks.databases import Stage
from benchmarks.harness import Bench, Cost, cost_of
from depository.core.models import User
from depository.core.pages.panels import ROWS_PER_PAGE
from tests.builders import new_user

REQUESTS = 20
MOST_CPU_SECONDS = 6  # a page that has used this much has missed its target, and is asked no more

Address = Callable[[int], str]  # from a holder's place in the order of accounts

PAGES: dict[str, Address] = {
    "Today": lambda n: "",
    "an issue": lambda n: "issues/issue/1/change/",
    "a holder": lambda n: f"holders/holder/{FIRST_ID + n}/change/",
    "an account": lambda n: f"holders/account/{FIRST_ID + n}/change/",
    "any page of a register": lambda n: (
        f"holders/register/1/change/?rows-page={n // ROWS_PER_PAGE + 1}"
    ),
    "a payout list": lambda n: "payments/payout/1/change/",
    "list of holders": lambda n: "holders/holder/",
    "journal": lambda n: "holders/transfer/",
    "search, a common name": lambda n: f"find/?q={surname(n).lower()}",
    "search, an account's number": lambda n: f"find/?q={account_number(n)}",
    "search, one holder's name": lambda n: f"find/?q={surname(n)}+{n}-й",
    "search, common names, no such pair": lambda n: f"find/?q={surname(n)}+{surname(n + 1)}",
    "search, a name that nobody has": lambda n: "find/?q=Небывалов",
    "search, two letters that nobody has": lambda n: "find/?q=Юя",
    "list of holders, searched": lambda n: f"holders/holder/?q={surname(n)}+{n}-й",
    "journal, searched": lambda n: f"holders/transfer/?q={account_number(n)}",
    "autocomplete of an account": lambda n: (
        "autocomplete/?app_label=holders&model_name=order&field_name=to_account"
        f"&term={account_number(n)}"
    ),
    "a register, searched": lambda n: f"holders/register/1/change/?rows-q={account_number(n)}",
}


def run(bench: Bench, size: int) -> None:
    measure_pages(bench, LISTED, size, PAGES, "clerk")


def measure_pages(
    bench: Bench, stage: Stage, size: int, pages: dict[str, Address], role: str
) -> None:
    print(f"  95th percentile of {REQUESTS} requests (target: 0.3 s)")
    places = [0, *random.Random(1).sample(range(size), REQUESTS)]
    with bench.databases.copy_of(stage, size):
        for name, address in pages.items():
            bench.step(name, partial(_percentile, list(map(address, places)), role), size)


def signed_in_client(role: str = "clerk") -> Client:
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.filter(username=role).first() or new_user(role))
    return client


def fetch(client: Client, address: str) -> None:
    assert client.get(f"/admin/{address}").status_code == 200, address


def _percentile(addresses: list[str], role: str, size: int) -> Cost:
    client = signed_in_client(role)
    fetch(client, addresses[0])  # the first request loads the templates
    costs: list[Cost] = []
    for address in addresses[1:]:
        costs.append(cost_of(size, partial(fetch, client, address)))
        if sum(each.cpu for each in costs) > MOST_CPU_SECONDS:
            break
    return Cost(*(sorted(each)[ceil(len(costs) * 0.95) - 1] for each in zip(*costs, strict=True)))
