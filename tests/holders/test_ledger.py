import pytest
from django.db import IntegrityError, transaction
from django.db.models import Sum

from holders.buyers import link_buyer
from holders.ledger.posting import post
from holders.ledger.routes import Movement
from holders.models import Balance, Transfer
from holders.registers import form_register
from holders.verification import ledger_problems
from issues.decrees import move_day
from tests.builders import at, day, move, new_account, new_issue, place, refused

pytestmark = pytest.mark.django_db


@pytest.fixture
def issue():
    issue = place(new_issue(), {"01": 10})
    new_account("02")
    return issue


def held(issue):
    rows = issue.balances.filter(quantity__gt=0).values_list(
        "account__number", "section", "quantity"
    )
    return {(number, section): quantity for number, section, quantity in rows}


def test_registration_credits_every_bond_to_the_issuer():
    assert held(new_issue(issuer={"account": "007"})) == {("007", "unplaced"): 1000}


def test_a_sale_moves_bonds_and_keeps_their_sum(issue):
    move(issue, "sale", "2024-02-01", 4, "01", "02")
    assert held(issue) == {("E190753083", "unplaced"): 990, ("01", "free"): 6, ("02", "free"): 4}
    assert list(ledger_problems(issue)) == []


@pytest.mark.parametrize(
    ("kind", "on", "quantity", "source", "target", "code"),
    [
        ("sale", "2024-02-03", 1, "01", "02", "day_off"),
        ("sale", "2024-05-13", 1, "01", "02", "day_off"),  # moved by decree
        ("sale", "2024-05-14", 1, "01", "02", "day_off"),  # Radunitsa
        ("inheritance", "2026-06-02", 1, "01", "02", "future_date"),
        ("sale", "2024-02-01", 11, "01", "02", "insufficient_bonds"),
        ("sale", "2024-01-12", 1, "01", "02", "insufficient_bonds"),
        ("resale", "2024-02-01", 1, "", "02", "insufficient_bonds"),
        ("sale", "2024-02-01", 1, "01", "2", "unknown_account"),
        ("sale", "2024-02-01", 1, "01", "", "missing_value"),
        ("sale", "2024-02-01", 1, "01", "01", "bad_value"),
        ("sale", "2024-02-01", 0, "01", "02", "bad_value"),
        ("sale", "2024-02-01", 1, "01", "E190753083", "bad_value"),
        ("placement", "2024-02-01", 1, "01", "02", "bad_value"),
        ("placement", "2024-12-16", 1, "", "02", "outside_placement"),
        ("placement", "2024-04-10", 1, "", "02", "trading_stopped"),
        ("gift", "2024-04-12", 1, "01", "02", "trading_stopped"),
        ("agreed_buyback", "2024-04-12", 1, "01", "", "trading_stopped"),
        ("buyback", "2025-01-10", 1, "01", "", "trading_stopped"),
        ("sale", "2025-03-03", 1, "01", "02", "trading_stopped"),
    ],
)
def test_a_refused_entry_changes_nothing(issue, kind, on, quantity, source, target, code):
    before = held(issue), Transfer.objects.count()
    with refused(code):
        move(issue, kind, on, quantity, source, target)
    assert (held(issue), Transfer.objects.count()) == before


@pytest.mark.parametrize(
    ("kind", "on", "source", "target"),
    [
        ("sale", "2024-04-09", "01", "02"),
        ("sale", "2024-04-15", "01", "02"),  # trading resumes on the payment day
        ("sale", "2024-05-18", "01", "02"),  # a worked Saturday
        ("inheritance", "2024-04-11", "01", "02"),
        ("court_order", "2025-01-13", "01", "02"),
        ("buyback", "2024-04-11", "01", ""),
        ("opening", "2024-04-13", "", "02"),
    ],
)
def test_entries_that_pass(issue, kind, on, source, target):
    assert move(issue, kind, on, 1, source, target).date == day(on)


def test_the_stop_starts_before_the_record_date_where_the_terms_say_so():
    issue = place(new_issue(circulation={"stop_working_days": 5}), {"01": 5, "02": 5})
    move(issue, "sale", "2024-04-05", 1, "01", "02")
    with refused("trading_stopped"):
        move(issue, "sale", "2024-04-08", 1, "01", "02")


def test_a_new_decree_changes_the_days_off(issue):
    move_day(at(), day("2024-02-05"), day("2024-02-10"), "Постановление № 1")
    move(issue, "sale", "2024-02-10", 1, "01", "02")
    with refused("day_off"):
        move(issue, "sale", "2024-02-05", 1, "01", "02")


def test_a_back_dated_entry_cannot_overdraw_a_later_date(issue):
    move(issue, "sale", "2024-03-01", 8, "01", "02")
    move(issue, "sale", "2024-03-15", 8, "02", "01")
    with refused("insufficient_bonds"):
        move(issue, "sale", "2024-02-01", 3, "01", "02")
    move(issue, "sale", "2024-02-01", 2, "01", "02")
    assert list(ledger_problems(issue)) == []


def test_encumbered_bonds_cannot_be_sold(issue):
    move(issue, "pledge", "2024-02-01", 7, "01")
    with refused("insufficient_bonds"):
        move(issue, "sale", "2024-02-02", 4, "01", "02")


def test_only_the_law_passes_bonds_to_a_holder_that_the_issue_bars():
    issue = new_issue(circulation={"holder_kinds": ["company"], "residents_only": True})
    new_account("01", kind="company")
    new_account("02")
    new_account("03", kind="company", country="LT")
    place(issue, {"01": 5})
    for barred in ("02", "03"):
        with refused("not_eligible"):
            move(issue, "sale", "2024-02-01", 1, "01", barred)
        move(issue, "court_order", "2024-02-01", 1, "01", barred)


def test_a_closed_sale_admits_listed_buyers_only():
    buyers = [
        {"name": "ООО «Первый»", "unp": "890000012"},
        {"name": "«Приорбанк» ОАО"},
        {"name": "УП «Третий»"},
    ]
    issue = new_issue(placement={"sale": "closed", "buyers": buyers})
    new_account("01", name="ООО «Переименованный»", unp="890000012")
    new_account("02", name='Открытое акционерное общество "ПРИОРБАНК"')
    new_account("03", name="ООО «Первый»")  # the listed name, but not the listed UNP
    renamed = new_account("04", name="УП «Третий и сыновья»")
    place(issue, {"01": 1, "02": 1})
    for number in ("03", "04"):
        with refused("not_eligible"):
            place(issue, {number: 1})
    link_buyer(at(), issue=issue, name="УП «Третий»", holder=renamed.holder)
    place(issue, {"04": 1})
    move(issue, "sale", "2024-02-01", 1, "01", "03")


def test_a_register_seals_its_date_except_to_a_reservation(issue):
    form_register(at(), issue, day("2024-03-01"))
    for kind, on in [("sale", "2024-03-01"), ("sale", "2024-02-01"), ("reservation", "2024-02-29")]:
        with refused("register_sealed"):
            move(issue, kind, on, 1, "01", "02")
    move(issue, "reservation", "2024-03-01", 1, "01")
    move(issue, "sale", "2024-03-04", 1, "01", "02")


def test_a_reference_is_posted_once_even_behind_a_register(issue):
    first = move(issue, "sale", "2024-02-01", 1, "01", "02", reference="A/1")
    form_register(at(), issue, day("2024-03-01"))
    assert move(issue, "sale", "2024-02-01", 1, "01", "02", reference="A/1") == first
    with refused("reference_reused"):
        move(issue, "sale", "2024-02-01", 2, "01", "02", reference="A/1")
    assert held(issue)["02", "free"] == 1


def test_a_batch_goes_in_date_order_and_whole(issue):
    def sale(row, on, quantity, source, target):
        return Movement(issue, "sale", day(on), quantity, f"B/{row}", source, target, row=row)

    batch = [sale(2, "2024-02-05", 3, "02", "01"), sale(3, "2024-02-01", 5, "01", "02")]
    wrong = [sale(4, "2024-02-06", 3, "02", "01"), sale(5, "2024-02-04", 1, "01", "02")]
    with refused("insufficient_bonds", "day_off") as caught:
        post(at(), batch + wrong)
    assert [problem.row for problem in caught.value.problems] == [4, 5]
    assert ("02", "free") not in held(issue)
    post(at(), batch)
    assert held(issue)["02", "free"] == 2


def test_the_database_refuses_edits_of_history_and_negative_balances(issue):
    form_register(at(), issue, day("2024-03-01"))
    lines = issue.registers.get().lines
    for change in (
        lambda: Transfer.objects.update(quantity=1),
        lambda: Transfer.objects.filter(kind="placement").delete(),
        lambda: lines.update(name="x"),
        lambda: lines.all().delete(),
        lambda: Balance.objects.update(quantity=-1),
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            change()
    assert issue.balances.aggregate(total=Sum("quantity")) == {"total": 1000}
