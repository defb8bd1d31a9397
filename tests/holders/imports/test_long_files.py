"""A file that is kept on disk and compared in parts has the outcome of one compared at once."""

from collections import Counter
from random import Random

import pytest
from django.db import transaction

from benchmarks.holder_lists import made_up_rows
from depository.core.imports import reports
from depository.core.models import AuditRecord
from holders.accounts import find_account
from holders.imports import DisclosureResource, HolderResource, TransferResource
from holders.models import Account, Balance, DetailsChange, DisclosedHolding, Transfer
from holders.registers import form_register
from tests.builders import at, day, made_up_iban, move, new_account, new_issue, place
from tests.importing import imported
from tests.spreadsheets import delimited, saved

pytestmark = pytest.mark.django_db

TITLES = ["account", "name", "kind", "unp", "personal_id", "address", "iban", "quantity"]
MADE_UP = list(made_up_rows(200, 1))
UNPS = [row[3] for row in MADE_UP if row[3]]
PERSONAL_IDS = [row[4] for row in MADE_UP if row[4]]


def books():
    details = ("holder__name", "holder__unp", "holder__personal_id", "holder__address")
    return [
        Counter(rows)
        for rows in (
            Account.objects.values_list("number", "kind", *details, "bank_accounts__iban"),
            Balance.objects.values_list("account__number", "section", "quantity"),
            DetailsChange.objects.values_list("holder__name", "detail", "old", "new"),
            DisclosedHolding.objects.values_list("account__number", "section", "quantity"),
            AuditRecord.objects.values_list("event", "subject_name", "words"),
        )
    ] + [list(Transfer.objects.order_by("id").values_list("reference", "quantity"))]


@pytest.fixture
def both_ways(tmp_path, monkeypatch):
    def outcome(kind, path, options):
        with transaction.atomic():
            resource = kind(at(), **options)
            plan = resource.import_data(resource.read(path, "list.csv"))
            touched = Transfer if kind is TransferResource else Account
            key = "reference" if kind is TransferResource else "number"
            names = dict(touched.objects.values_list("id", key))
            found = {
                "errors": list(plan.errors),
                "warnings": list(plan.warnings),
                "fingerprint": reports.fingerprint(plan),
                "layout": reports.layout_of(plan, resource),
                "approval": plan.needs_approval,
                "links": [names.get(change.record_id) for change in plan.changes],
                "books": books(),
            }
            transaction.set_rollback(True)
        return found

    def compare(kind, rows, **options):
        path = saved(tmp_path, delimited(rows))
        whole = outcome(kind, path, options)
        with monkeypatch.context() as patch:
            patch.setattr("depository.core.spool.CHUNK", 2)
            patch.setattr("depository.core.spool.MOST_IN_MEMORY", 3)
            patch.setattr("holders.imports.parts.PART_ROWS", 1)
            patch.setattr("holders.ledger.planning.BATCH", 2)
            assert outcome(kind, path, options) == whole
        return whole

    return compare


def entrepreneur(account, number, *, edition=0, quantity=1):
    numbers = [UNPS[number], PERSONAL_IDS[number]]
    bank = made_up_iban(100 * edition + number + 1)
    return [
        account,
        f"ИП Иванов {number}",
        "entrepreneur",
        *numbers,
        f"дом {edition}",
        bank,
        quantity,
    ]


def sound_list(random, edition):
    """Twelve accounts of eight holders, each row with one of its holder's two numbers."""
    rows = [
        entrepreneur(f"{n + 6 * edition:07}", (n + 6 * edition) % 8, edition=edition)
        for n in range(12)
    ]
    for row in rows if edition else ():
        row[random.choice((3, 4))] = ""
    random.shuffle(rows)
    return [TITLES, *rows]


def tangled_list(random):
    rows = []
    for _row in range(30):
        account = str(random.randrange(40)).zfill(random.choice((7, 7, 7, 7, 3)))
        row = entrepreneur(account, random.randrange(20), edition=random.randrange(2))
        row[4] = random.choice((row[4], row[4], random.choice(PERSONAL_IDS[:20])))
        rows.append(row[:2] + [cell if random.random() < 0.6 else "" for cell in row[2:]])
    return [TITLES, *rows]


@pytest.mark.parametrize("seed", range(3))
def test_holders_and_their_balances(both_ways, seed):
    random, opening = Random(seed), {"issue": new_issue(), "day": day("2024-03-01")}
    imported(HolderResource, sound_list(random, 0), **opening)
    sound = both_ways(HolderResource, sound_list(random, 1), **opening)
    assert (sound["errors"], len(set(sound["links"]) - {None})) == ([], 12)
    assert both_ways(HolderResource, tangled_list(random), **opening)["errors"]


def test_disclosed_owners(both_ways):
    random, issue = Random(1), place(new_issue(), {"1": 12})
    new_account("900", account_kind="correspondent", kind="company")
    move(issue, "to_depositary", "2024-02-01", 12, "1", "900")
    register = form_register(at(), issue, day("2024-04-10"))
    options = {"register": register, "correspondent": find_account("900")}
    imported(DisclosureResource, sound_list(random, 0), **options)
    assert not both_ways(DisclosureResource, sound_list(random, 1), **options)["errors"]
    assert both_ways(DisclosureResource, tangled_list(random), **options)["errors"]
    short = both_ways(DisclosureResource, sound_list(random, 1)[:-1], **options)
    assert [each.code for each in short["errors"]] == ["disclosure_differs"]


def test_transfers(both_ways):
    random, accounts = Random(1), ["1", "2", "3", "4"]
    place(new_issue(), dict.fromkeys(accounts, 20))
    titles = ["reference", "date", "issue", "type", "from_account", "to_account", "quantity"]

    def sale(reference, most):
        on, sides = f"2024-02-{random.randint(5, 9):02}", random.sample(accounts, 2)
        return [reference, on, "TEST-1", "sale", *sides, random.randint(1, most)]

    rows = [sale(str(number), 2) for number in range(1, 16)]
    imported(TransferResource, [titles, *rows[:5]])
    sound = both_ways(TransferResource, [titles, *rows, rows[7]])
    assert (sound["errors"], [each.code for each in sound["warnings"]]) == ([], ["duplicate_row"])
    retyped = [[f"0{row[0]}", *row[1:]] for row in (rows[0], rows[9])]
    rows += [sale(str(random.randrange(12, 30)), 30) for _row in range(15)]
    errors = both_ways(TransferResource, [titles, *rows, *retyped])["errors"]
    assert {each.code for each in errors} == {"insufficient_bonds", "reference_reused"}
