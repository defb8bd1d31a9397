"""Awkward files, each imported by its command."""

import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from holders.models import Transfer
from issues.rates import load_index
from tests.builders import day, rows

from .conftest import OPENING, bonds, details

FILES = Path(__file__).parent / "files"
CASES = tomllib.loads((FILES / "cases.toml").read_text("utf-8"))
# Of the files that may be refused, those that are: the cause, and the option that gives the result.
REFUSED = {
    "rate-scale-unsaid.csv": ("quotes it for 100 units", "--set scale=100"),
    "rate-other-currency.xlsx": ("that of EUR, not USD", ""),
    "issue-column.csv": ("“BELAZ-3” may change", "--skip 'Выпуск=BELAZ-3'"),
    "issue-in-title.xlsx": ("the issue is BELAZ-3, not DELMAR-3", ""),
    "struck-holder.xlsx": ("struck through", "--skip-rows struck"),
    "resident-no.csv": ("is a non-resident", ""),
    "name-on-two-rows.xlsx": ("continue the row above", "--join-rows wrapped"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_file_is_read_right_or_refused_with_the_cause(name, run, request, db):
    case = CASES[name]
    if "transfers" in case["command"]:
        request.getfixturevalue("demo_holders")
    elif "--issue" in case["command"]:
        request.getfixturevalue("issues")
    refusal = run(case["command"], FILES / name)
    if name in REFUSED:
        cause, option = REFUSED[name]
        assert not case["must_read"]
        assert cause in refusal
        assert option in refusal
        refusal = run(f"{case['command']} {option}", FILES / name) if option else ""
    assert refusal == ""
    if "rate" in case:
        series, on, value = case["rate"]
        assert load_index(series).values[day(on)] == Decimal(value)
    for account, sections in case.get("bonds", {}).items():
        assert bonds().get(account, {}) == sections
    for account, wanted in case.get("holders", {}).items():
        (stored,) = (row for row in rows("export_holders") if row["account"] == account)
        assert {key: stored[key] for key in wanted} == wanted


def test_a_databases_titles_are_matched(run, issues):
    path = FILES / "by-choice/database-titles.csv"
    assert "--column NSCH=account" in run(OPENING, path)
    matches = (
        "--column NSCH=account --column NAIM=name --column IDN=personal_id --column KOL=quantity"
    )
    assert run(f"{OPENING} {matches}", path) == ""
    assert details("name") == ["Выдумкин Антон Львович", "Небылова Вера Ильинична"]


def journal():
    entries = Transfer.objects.exclude(kind="registration").order_by("id")
    return list(entries.values_list("reference", "kind"))


def test_operations_are_matched(run, demo_holders):
    path = FILES / "by-choice/operation-words.csv"
    assert "--value 'type:Мена=placement|sale|" in run("import_transfers FILE", path)
    matches = "--value type:мена=sale --value 'type:Внутридепозитарный перевод='"
    assert run(f"import_transfers FILE {matches}", path) == ""
    assert journal() == [("1", "placement"), ("2", "sale"), ("3", "gift"), ("5", "sale")]


def test_numbers_that_restart_are_posted_once_whatever_is_chosen_later(run, demo_holders):
    path, yearly = FILES / "by-choice/numbers-restart-yearly.csv", "--set numbering=yearly"
    assert f"{yearly} [reference_reused]" in run("import_transfers FILE", path)
    first_year = b"\n".join(path.read_bytes().splitlines()[:2])
    assert run("import_transfers FILE", first_year) == ""
    for options in (yearly, yearly, ""):
        assert run(f"import_transfers FILE {options}", path) == ""
        assert journal() == [("1", "placement"), ("1/2022", "sale")]
