"""The four real decisions, as they are and as they might have been."""

import re
import tomllib
from datetime import date
from decimal import Decimal
from random import Random

import pytest
from num2words import num2words

from issues.decisions.checks import checked
from issues.decisions.codes import proposed_code
from tests.builders import SHARED, needs_shared
from tests.issues.decisions import documents
from tests.issues.decisions.documents import as_drafted, drafted, flat, found_in

pytestmark = needs_shared
COLLATERAL = "security.collateral"


@pytest.fixture(params=["belaz-3", "beltyazhmash-3", "bksm-3", "delmar-3"])
def name(request):
    return request.param


@pytest.fixture
def text(name):
    return (SHARED / "decisions" / f"{name}.txt").read_text("utf-8")


@pytest.fixture
def terms(name):
    whole = flat(tomllib.loads((SHARED / "cases" / "issues" / f"{name}.toml").read_text("utf-8")))
    for item in whole.get(COLLATERAL, []):
        # The terms file adds to this name from further on in the sentence.
        item["name"] = item["name"].removesuffix(" и права на земельный участок")
    return {key: value for key, value in whole.items() if key != "code"}


def assert_drafts_to(content, terms):
    """Cells that run together may leave the collateral empty and marked, but never wrong."""
    findings = found_in(content)
    found = as_drafted(findings)
    if COLLATERAL in terms and COLLATERAL not in found:
        assert findings[COLLATERAL][0].remark
        terms = {key: value for key, value in terms.items() if key != COLLATERAL}
    assert found == terms


def test_a_decision_drafts_to_its_terms_and_passes_the_checks(name, text, terms):
    assert drafted(text) == terms
    findings = found_in(text)
    assert "unread" not in findings
    values = findings.settled()
    assert proposed_code(values) == name.upper()
    assert checked(values | {"code": name})[1] == []
    assert values["volume"] == Decimal(terms["nominal"]) * terms["quantity"]
    assert values["schedule.total_days"] == terms["circulation_days"]
    assert terms["issuer.unp"] == findings["issuer.unp"][0].words


@pytest.mark.parametrize("save", [documents.as_docx, documents.as_pdf])
@pytest.mark.sampled
def test_as_a_document(text, terms, save):
    assert_drafts_to(save(text), terms)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.sampled
def test_in_another_layout(text, terms, seed):
    random = Random(seed)
    for change in (
        documents.across_pages,
        documents.with_columns_shuffled,
        documents.with_dates_respelled,
        documents.rewrapped,
        documents.hyphenated,
        documents.with_cells_parted,
        documents.respaced,
    ):
        text = change(text, random) if random.random() < 0.7 else text
    assert_drafts_to(text, terms)


@pytest.mark.parametrize("seed", range(3))
def test_with_other_figures(text, terms, seed):
    random = Random(seed)
    nominal, quantity = random.choice([50, 250, 2500]), random.randint(2, 90_000)
    rate, penalty = Decimal(random.randint(101, 2999)) / 100, Decimal(random.randint(1, 9)) / 100
    currency, spelled = random.choice([("RUB", "российских рублей"), ("CNY", "китайских юаней")])

    def spell(value):
        figures = f"{value:,}".replace(",", random.choice([" ", ""])).replace(".", ",")
        return f"{figures} ({num2words(value, lang='ru')})"

    def swap(old, new, after):
        nonlocal text
        digits = " ?".join(str(old)).replace(".", ",")
        pattern = rf"(?<![\d,])(?<!\d ){digits}(?:,00)?(?: ?%)?(?: \([^)]*\))?(?={after})"
        text, count = re.subn(pattern, new, text)
        assert count, pattern

    money = " (?:долларов США|евро|белорусских рублей)"
    old_nominal = int(Decimal(terms["nominal"]))
    swap(old_nominal * terms["quantity"], "<volume>", money)
    swap(old_nominal, "<nominal>", money)
    swap(terms["quantity"], spell(quantity), r" штук|\t[А-Я]")
    text = re.sub(f"<volume>{money}", f"{spell(nominal * quantity)} {spelled}", text)
    text = re.sub(f"<nominal>{money}", f"{spell(nominal)} {spelled}", text)
    swap(terms["payment.issuer_penalty"], f"{penalty} %", " от суммы неисп")
    rate_key = "coupon.rate" if "coupon.rate" in terms else "coupon.spread"
    swap(terms[rate_key].lstrip("-"), spell(rate), " процент(?:ов годовых|ных пункта)")
    terms |= {"nominal": f"{nominal}.00", "quantity": quantity, "currency": currency}
    terms[rate_key] = f"{rate.copy_sign(Decimal(terms[rate_key])):f}"
    terms["payment.issuer_penalty"] = str(penalty)
    terms["payment.currencies"][0] = currency

    own_name = re.search("«(.*?)»", terms["issuer.name"])[1]
    text = text.replace(f"«{own_name}»", "«Новое имя-2»")
    for key in ("issuer.name", "issuer.short_name"):
        terms[key] = terms[key].replace(f"«{own_name}»", "«Новое имя-2»")
    text = text.replace("третьем выпуске", "двадцать первом выпуске").replace("\n3\t<", "\n21\t<")
    text = re.sub(r"(?m)^3(?=\t\d[\d ]* \()", "21", text.replace("– третий", "– двадцать первый"))
    terms.pop(COLLATERAL, None)  # It is now in another currency than the issue.
    assert drafted(text) == terms | {"number": 21}


def test_in_other_years(text, terms):
    def later(value):
        if isinstance(value, dict):
            return {key: later(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(later, value))
        return value.replace(year=value.year + 28) if isinstance(value, date) else value

    year = r"(?:(?<=\d\d\.\d\d\.)|(?<=[ая] ))20[12]\d"
    assert drafted(re.sub(year, lambda found: str(int(found[0]) + 28), text)) == later(terms)
