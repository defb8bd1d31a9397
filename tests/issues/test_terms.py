import io
import re
import tomllib
from decimal import Decimal

import pytest
import tomli_w
from django.core.management import call_command

from depository.core.refusals import Refusal
from depository.desk.demo.cases import DATA
from holders.models import Account, Transfer
from holders.registration import register_issue
from issues.models import HolderKind, Issue, Issuer
from issues.rates import record_rates
from issues.terms.keys import ISSUE_KEYS, ISSUER_KEYS, LISTS, PERIODS, row_fields
from issues.terms.reading import decode_terms
from issues.terms.writing import as_document, terms_of
from tests.builders import ROOT, at, day, new_account, new_issue, refused, rows, terms

pytestmark = pytest.mark.django_db


def load(text):
    return register_issue(at(), text=text, source="terms.toml", serviced_from=day("2024-01-01"))


def without_false(value):
    if isinstance(value, dict):
        kept = {key: without_false(item) for key, item in value.items() if item is not False}
        return {key: item for key, item in kept.items() if item != {}}
    return value


@pytest.mark.parametrize("path", sorted((DATA / "issues").iterdir()), ids=lambda path: path.stem)
def test_every_key_is_stored_and_comes_back(path):
    text = path.read_text("utf-8")
    stored = Issue.objects.get(pk=load(text).pk)
    assert as_document(terms_of(stored)) == without_false(tomllib.loads(text))
    assert load(text) == stored
    assert (Transfer.objects.count(), stored.versions.count()) == (1, 1)


def period(place, **changes):
    printed = terms()["schedule"]["periods"]
    printed[place] |= changes
    return {"schedule": {"periods": printed}}


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"colour": "red"}, "colour", "no such key"),
        ({"coupon": {"rates": "12"}}, "coupon.rates", "no such key"),
        (period(0, note="x"), "schedule.periods[1].note", "no such key"),
        ({"quantity": None}, "quantity", "required"),
        ({"quantity": 10.7}, "quantity", "whole number"),
        ({"quantity": True}, "quantity", "whole number"),
        ({"quantity": 0}, "quantity", "greater than"),
        ({"nominal": 1000.0}, "nominal", "in quotes"),
        ({"nominal": "10.005"}, "nominal", "decimals"),
        ({"nominal": "NaN"}, "nominal", "in quotes"),
        ({"nominal": "9999999999999"}, "quantity", "volume"),
        ({"maturity": "2025-01-15"}, "maturity", "without quotes"),
        ({"code": "A B"}, "code", "letters"),
        ({"isin": "BY0000000001"}, "isin", "check digit"),
        ({"issuer": {"unp": "190753084"}}, "issuer.unp", "check digit"),
        ({"circulation_days": 365}, "circulation_days", "366"),
        ({"payment": {"currencies": ["USD"]}}, "payment.currencies", "only in"),
        ({"payment": {"currencies": []}}, "payment.currencies", "blank"),
        ({"circulation": {"holder_kinds": ["bank"]}}, "circulation.holder_kinds", "one of"),
        ({"placement": {"sale": "closed"}}, "placement.buyers", "lists its buyers"),
        ({"placement": {"end": day("2025-02-01")}}, "placement", "order"),
        ({"coupon": {"type": "floating"}}, "coupon.type", "one of"),
        ({"coupon": {"rate": None}}, "coupon.rate", "needs"),
        ({"coupon": {"spread": "1"}}, "coupon.spread", "does not use"),
        ({"maturity": day("2025-01-16")}, "schedule.periods", "last period"),
        (period(1, days=90), "schedule.periods", "91 days"),
        (period(1, start=day("2024-04-16")), "schedule.periods", "gap"),
        (period(1, start=day("2024-04-14")), "schedule.periods", "overlap"),
        (period(1, number=1), "schedule.periods", "repeat"),
        (period(1, record=day("2024-07-16")), "schedule.periods", "record date"),
        ({"buyback": {"dates": [day("2026-01-15")]}}, "buyback.dates", "between"),
    ],
)
def test_bad_terms_name_the_key_and_store_nothing(changes, key, words):
    with refused("bad_terms") as caught:
        new_issue(**changes)
    (problem,) = caught.value.problems
    assert (problem.column, words in problem.message) == (key, True)
    assert not Issuer.objects.exists()


def test_an_issuers_account_cannot_be_a_holders():
    new_account("007")
    with refused("bad_terms"):
        new_issue(issuer={"account": "007"})
    assert not Issue.objects.exists()


def test_a_second_issue_shares_its_issuer_and_account():
    assert new_issue().issuer == new_issue(code="TEST-2").issuer
    assert Account.objects.count() == 1


def test_other_terms_under_a_known_code_are_refused():
    new_issue()
    with refused("bad_terms"):
        new_issue(coupon={"rate": "13"})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad(encoding):
    content = tomli_w.dumps(terms()).replace("\n", "\r\n").encode(encoding)
    assert load(decode_terms(io.BytesIO(content), "a.toml")).issuer.name == "ООО «Пробный эмитент»"


def test_one_bad_file_loads_none(tmp_path):
    (tmp_path / "good.toml").write_text(tomli_w.dumps(terms()), "utf-8")
    (tmp_path / "bad.toml").write_text("code = ")
    (tmp_path / "huge.toml").write_text("#" * 2_000_000)
    with refused("bad_terms", "too_large", "unreadable_file"):
        call_command(
            "import_issue", *(tmp_path / f"{name}.toml" for name in ("good", "bad", "huge", "none"))
        )
    assert not Issue.objects.exists()


def test_a_period_may_carry_its_own_rate():
    new_issue(**period(1, rate="6"))
    assert [row["coupon"] for row in rows("schedule", "TEST-1")] == [
        "29.84",
        "14.92",
        "30.16",
        "30.18",
    ]


def test_a_record_date_on_a_day_off_moves_only_where_the_terms_say():
    new_issue(code="STAYS", **period(0, record=day("2024-04-06")))
    new_issue(
        code="MOVES", record={"on_day_off": "following"}, **period(0, record=day("2024-04-06"))
    )
    assert rows("schedule", "STAYS")[0]["record_date"] == "2024-04-06"
    assert rows("schedule", "MOVES")[0]["record_date"] == "2024-04-08"


def test_a_price_never_guesses_a_rate():
    daily = {"type": "daily", "rate": None, "index": "refinancing", "spread": "2"}
    new_issue(currency="USD", payment={"currencies": ["USD"]}, coupon=daily)
    assert rows("schedule", "TEST-1")[0]["coupon"] is None
    record_rates(at(), "refinancing", {day("2023-06-28"): Decimal(10)}, day("2024-01-31"))
    record_rates(at(), "usd", {day("2024-01-30"): Decimal(3)})
    assert rows("price", "TEST-1", "31.01.2024")[0]["price"] == "1005.25"
    assert rows("price", "TEST-1", "2024-02-01", "--provisional")[0]["price"] == "1005.57"
    for arguments in (["2024-02-01"], ["2024-01-31", "--currency=BYN"]):
        with refused("rate_missing"):
            rows("price", "TEST-1", *arguments)
    with refused("bad_value"):
        rows("price", "TEST-1", "2025-01-16")


def documented_keys():
    """Each key in the manual's table: whether it is in bold, and what its row says."""
    table, keys = "", {}
    text = (ROOT / "docs" / "terms.md").read_text("utf-8")
    for line in text.partition("|---|---|---|\n")[2].partition("\n\n")[0].splitlines():
        heading, names, meaning = (cell.strip() for cell in line.split("|")[1:4])
        table = f"{heading.strip('`')}." if heading else table
        for bold, name in re.findall(r"(\*\*)?`(\w+)`", names):
            assert table + name not in keys
            keys[table + name] = bool(bold), meaning
    return keys


def test_the_manual_names_exactly_the_keys_and_marks_the_required_ones():
    documented = documented_keys()
    assert documented.keys() == {*ISSUER_KEYS, *ISSUE_KEYS, *LISTS}
    with pytest.raises(Refusal) as caught:
        load("")
    required = {problem.column for problem in caught.value.problems} | {PERIODS}
    assert {key for key, (is_bold, _meaning) in documented.items() if is_bold} == required


def test_the_manual_names_each_choice_and_the_keys_of_each_list():
    wanted = {key: Issue._meta.get_field(name).choices or () for key, name in ISSUE_KEYS.items()}
    wanted = {key: [value for value, _label in choices] for key, choices in wanted.items()}
    wanted |= {key: row_fields(model) for key, model in LISTS.items() if key != "buyback.dates"}
    wanted["circulation.holder_kinds"] = HolderKind.values
    documented = documented_keys()
    for key, names in wanted.items():
        quoted = " ".join(re.findall("`(.+?)`", documented[key][1]))
        assert set(names) <= set(re.findall(r"\w+", quoted)), key
