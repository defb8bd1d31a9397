import csv
import io

import pytest
from django import forms
from django.core.management import call_command

from depository.core import audit_search, search
from depository.core.imports.flow import import_file
from depository.core.pages.forms import ActionForm
from depository.core.refusals import Refusal
from depository.core.search import found_in
from depository.desk.api.holders import DetailsSerializer
from holders.accounts import save_holder
from holders.buyers import name_key
from holders.imports import HolderResource
from holders.models import Holder
from issues.terms.reading import terms_from
from payments.banks.pain001 import _text
from tests.builders import at, new_account, terms

DIRTY, CLEAN = "Тестов\u202e\x1b Иван\u200f\x9b", "Тестов Иван"


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("ООО «Верас»", 'OOO "BEPAC"', True),
        ("Общество с ограниченной ответственностью „Сок“", "Coк, ooo", True),
        ("Дар’я Ёлкіна", "ДАРʼЯ Eлкiна", True),
        (DIRTY, CLEAN, True),
        ("Тестов Иван", "Тестова Иван", False),
    ],
)
def test_names_that_look_the_same_are_the_same(one, other, alike):
    assert (name_key(one) == name_key(other)) is alike


@pytest.mark.django_db
@pytest.mark.parametrize("short_list", [0, 1000], ids=["by the index", "without it"])
def test_search_folds_look_alike_letters_and_quotation_marks(monkeypatch, short_list):
    monkeypatch.setattr(search, "SHORT_LIST", short_list)
    mixed = new_account("01", name="OOO «Вeрас-Тoрг»").holder  # O, e and o are Latin
    plain = new_account("02", name='ООО "Верас-Торг"').holder
    new_account("03", name="ООО «Верба»")
    for typed in ("верас-торг", "BEPAC", '"Верас', "„верас-Tорг“ ooo", "вер\u200bас"):
        assert set(found_in(Holder.objects.all(), ["name"], typed)) == {mixed, plain}, typed
        trail = audit_search.search(q=typed, subject_type="holders.holder")
        assert {each.subject_id for each in trail} == {mixed.pk, plain.pk}, typed


def test_terms_drop_control_characters():
    assert terms_from(terms(issuer={"name": DIRTY})).issuer.name == CLEAN


def test_forms_and_the_api_drop_control_characters():
    class Payee(ActionForm):
        name = forms.CharField()
        note = forms.CharField(widget=forms.Textarea)

    form = Payee({"name": DIRTY, "note": f"{DIRTY}\nда"}, actor=None)
    assert form.is_valid()
    assert form.cleaned_data == {"name": CLEAN, "note": f"{CLEAN}\nда"}
    assert "name" in Payee({"name": "\u202e", "note": "-"}, actor=None).errors
    sent = DetailsSerializer(data={"name": DIRTY, "kind": "company"})
    assert sent.is_valid()
    assert sent.validated_data["name"] == CLEAN
    assert not DetailsSerializer(data={"name": "\u202e", "kind": "company"}).is_valid()


@pytest.mark.django_db
def test_a_name_stored_with_control_characters_leaves_without_them():
    holder = new_account("01").holder
    assert save_holder(at(), holder, {"name": DIRTY}).name == CLEAN
    Holder.objects.update(name=DIRTY)
    for each in ("table", "csv", "json"):
        call_command("export_holders", format=each, stdout=(out := io.StringIO()))
        assert CLEAN in out.getvalue()
        assert "\x9b" not in out.getvalue()
    assert _text("Nm", DIRTY) == f"<Nm>{CLEAN}</Nm>"
    assert str(Refusal("bad_value", DIRTY)) == f"{CLEAN} [bad_value]"


@pytest.mark.django_db
def test_the_export_for_excel_keeps_zeros_and_imports_back(tmp_path):
    holder = new_account("0012345678901", name='=ООО "Тест"; и К').holder
    save_holder(at(), holder, {"phone": "+375 17 000-00-00"})
    call_command("export_holders", "--excel", "--output", str(path := tmp_path / "holders.csv"))
    assert path.read_bytes().startswith(b"\xef\xbb\xbfaccount;")
    (row,) = csv.DictReader(io.StringIO(path.read_text("utf-8-sig")), delimiter=";")
    assert (row["account"], row["phone"]) == ('="0012345678901"', '="+375 17 000-00-00"')
    assert row["name"].startswith("'=")
    assert import_file(at(), HolderResource, path).changes_nothing
    with pytest.raises(Refusal, match="bad_value"):
        call_command("export_holders", "--excel", "--format", "json")
