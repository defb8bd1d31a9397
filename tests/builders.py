"""Made-up issues, holders and entries, made through the product's own operations."""

import csv
import io
import json
import uuid
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

import pytest
import tomli_w
from django.core.management import call_command
from django.utils import timezone
from stdnum import iban

from depository.core import jobs, staff
from depository.core.actors import Actor
from depository.core.models import Channel, Job, Role
from depository.core.refusals import Refusal
from depository.desk.demo.cases import DATA
from holders import accounts
from holders.bank_accounts import set_bank_account
from holders.ledger.posting import post_one
from holders.ledger.routes import Movement
from holders.models import Account, Holder
from holders.orders.entering import enter_order
from holders.registration import register_issue

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
PASSWORD = "a made-up password"

NO_SHARED = "the reference material in ../shared is absent"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason=NO_SHARED)

day = date.fromisoformat


def at(moment="2026-06-01 18:00", user=None):
    """An actor at a Minsk time; a bare date means that evening. Without a user it is a command."""
    moment = str(moment)
    now = timezone.make_aware(
        datetime.fromisoformat(moment if " " in moment else f"{moment} 18:00")
    )
    return Actor(Channel.ADMIN if user else Channel.COMMAND, user, now)


def new_user(username, role=None):
    """Their role is the one that they are named for, unless it is given; otherwise controller."""
    role = role or (username if username in Role.values else Role.CONTROLLER)
    return staff.add_person(at(), username, Role(role), PASSWORD)


def periods(start, *ends_and_records):
    rows, previous = [], day(start)
    for number, (end, record) in enumerate(ends_and_records, 1):
        days = (day(end) - previous).days
        rows.append(
            {
                "number": number,
                "start": previous,
                "end": day(end),
                "days": days,
                "record": day(record),
            }
        )
        previous = day(end)
    return rows


def terms(**changes):
    """1,000 bonds of 1,000 BYN at 12%, whose coupons are 29.84, 29.84, 30.16 and 30.18.

    A table in `changes` is merged into the default one, and None removes a key.
    """
    document = {
        "code": "TEST-1",
        "number": 1,
        "decided_on": day("2023-12-01"),
        "currency": "BYN",
        "nominal": "1000.00",
        "quantity": 1000,
        "maturity": day("2025-01-15"),
        "issuer": {"name": "ООО «Пробный эмитент»", "unp": "190753083"},
        "placement": {"start": day("2024-01-15"), "end": day("2024-12-15"), "sale": "open"},
        "circulation": {"holder_kinds": ["individual", "entrepreneur", "company"]},
        "coupon": {"type": "fixed", "rate": "12"},
        "record": {"working_days_before": 3},
        "payment": {"currencies": ["BYN"]},
        "schedule": {
            "periods": periods(
                "2024-01-15",
                ("2024-04-15", "2024-04-10"),
                ("2024-07-15", "2024-07-10"),
                ("2024-10-15", "2024-10-10"),
                ("2025-01-15", "2025-01-10"),
            )
        },
    }
    return _merged(document, changes)


def _merged(document, changes):
    merged = dict(document)
    for key, value in changes.items():
        merged[key] = _merged(document.get(key, {}), value) if isinstance(value, dict) else value
    return {key: value for key, value in merged.items() if value is not None}


def new_issue(serviced_from="2024-01-01", **changes):
    text = tomli_w.dumps(terms(**changes))
    return register_issue(at(), text=text, source="terms.toml", serviced_from=day(serviced_from))


def real_issue(name, serviced_from="2012-01-01"):
    """One of the four real issues, by the name of its terms file."""
    text = (DATA / "issues" / f"{name}.toml").read_text("utf-8")
    return register_issue(at(), text=text, source=name, serviced_from=day(serviced_from))


def made_up_iban(number, currency="BYN"):
    account = f"ALFA3014{sum(map(ord, currency)):04}{number:0>12}"
    return f"BY{iban.calc_check_digits(f'BY00{account}')}{account}"


def new_account(number, *, currencies=("BYN",), account_kind=Account.Kind.HOLDER, **details):
    details = {"name": f"Владелец {number}", "kind": "individual"} | details
    holder = accounts.save_holder(at(), Holder(), details)
    account = accounts.open_account(at("2023-01-03"), holder, number, account_kind)
    for currency in currencies:
        bank = {"currency": currency, "iban": made_up_iban(number, currency), "bic": "ALFABY2X"}
        set_bank_account(at(), account=account, **bank)
    return account


def move(issue, kind, on, quantity, source="", target="", *, actor=None, reference=None, **more):
    reference = reference or uuid.uuid4().hex
    movement = Movement(issue, kind, day(str(on)), quantity, reference, source, target, **more)
    return post_one(actor or at(), movement)


def place(issue, holdings, on="2024-01-15"):
    """Places bonds by account number, opening the accounts that do not exist."""
    for number, quantity in holdings.items():
        if not Account.objects.filter(number=number).exists():
            new_account(number)
        move(issue, "placement", on, quantity, target=number)
    return issue


@contextmanager
def refused(*codes):
    with pytest.raises(Refusal) as caught:
        yield caught
    assert caught.value.codes == list(codes), str(caught.value)


def rows(command, *arguments):
    """What a command prints as JSON."""
    output = io.StringIO()
    call_command(
        command, *map(str, arguments), "--format=json", stdout=output, stderr=io.StringIO()
    )
    return json.loads(output.getvalue())


def press(client, url, **data):
    """Sends an action's form, as a browser would."""
    return client.post(url, {"token": uuid.uuid4(), **data}, follow=True)


def run_queued_jobs():
    while job := Job.objects.filter(state=Job.State.QUEUED).order_by("id").first():
        jobs.run(job.pk)


def expected(name):
    with (ROOT / "tests" / "expected" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def same_as(wanted, printed):
    """Printed rows as a CSV file of the wanted columns would give them."""
    return [
        {key: "" if row[key] is None else str(row[key]) for key in wanted[0]} for row in printed
    ]


def new_order(issue, kind, quantity, source="", target="", *, on="2024-02-01", actor=None, **more):
    """An order between accounts given by number. Without an actor it is executed at once."""
    sides = {"from_account": source, "to_account": target}
    more |= {side: accounts.find_account(number) for side, number in sides.items() if number}
    more = {"ground": "Договор № 1", "date": day(on), "quantity": quantity} | more
    return enter_order(actor or at(), kind=kind, issue=issue, **more)


def held(issue, number):
    """An account's bonds now, by section."""
    balances = issue.balances.filter(account__number=number, quantity__gt=0)
    return dict(balances.values_list("section", "quantity"))
