"""Holder lists as people have them."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest
from django.core.management import call_command

from depository.core.imports.workbooks import write_template
from depository.core.models import AuditRecord, Import
from depository.core.tables.reading.columns import Matcher
from depository.desk.demo.cases import DATA
from holders.imports import HolderResource
from holders.management.commands.import_holders import Command
from holders.models import Account, Holder
from tests.builders import at, made_up_iban, new_account, new_issue, rows, same_as
from tests.importing import imported, outcomes, refusal_of, warnings
from tests.spreadsheets import FORMATS, Merged, Styled

FILES = Path(__file__).parent / "files"
pytestmark = pytest.mark.django_db


def assert_stored_as(path):
    wanted = list(csv.DictReader(io.StringIO(path.read_text("utf-8"))))
    assert same_as(wanted, rows("export_holders")) == wanted


@pytest.mark.parametrize(
    "path", [FILES / "clean.csv", *(FILES / "same").iterdir()], ids=lambda path: path.name
)
def test_each_file_imports_as_the_clean_one(path):
    assert warnings(imported(HolderResource, path.read_bytes())) == []
    assert_stored_as(FILES / "clean.csv")


@pytest.mark.parametrize("path", list((FILES / "refused").iterdir()), ids=lambda path: path.name)
def test_each_faulty_file_is_refused_with_its_code(path, settings):
    assert [code for code, _row, _field in refusal_of(HolderResource, path.read_bytes())] == [
        path.stem
    ]
    assert not Holder.objects.exists()
    assert not Import.objects.exists()
    assert not list(settings.MEDIA_ROOT.rglob("*"))


def test_a_refusal_names_the_cell_on_standard_error(capsys, monkeypatch):
    monkeypatch.setattr("django.core.management.base.connections.close_all", lambda: None)
    with pytest.raises(SystemExit, match="1"):
        Command().run_from_argv(["", "import_holders", str(FILES / "refused/bad_unp.csv")])
    assert capsys.readouterr() == (
        "",
        "bad_unp.csv, row 2, unp: 190753084 has a wrong check digit;"
        " check it against the document [bad_unp]\n",
    )


def test_a_dry_run_and_a_second_run_write_nothing_and_say_so():
    def run(*options):
        output = io.StringIO()
        call_command("import_holders", DATA / "holders.csv", *options, stdout=output)
        return output.getvalue()

    assert "New rows: 17" in run("--dry-run")
    assert not Account.objects.exists()
    assert not AuditRecord.objects.exists()
    run()
    audited = AuditRecord.objects.count()
    assert "unchanged rows: 17.\nNothing changed" in run()
    assert (AuditRecord.objects.count(), Import.objects.count()) == (audited, 1)
    assert_stored_as(DATA / "holders.csv")


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_an_export_imports_back_unchanged(tmp_path, settings, language, extension):
    settings.LANGUAGE_CODE = language
    new_issue()
    imported(HolderResource, (DATA / "holders.csv").read_bytes())
    new_account("0000007", name="=1+1", address="-", phone="'+375", currencies=("BYN", "USD"))
    new_account("0000008", name="Итого", kind="entrepreneur", country="NA", address="a\nb  c")
    new_account("лоро-1", account_kind="correspondent", kind="company", currencies=())
    path = tmp_path / f"holders.{extension}"
    call_command("export_holders", output=path)
    assert outcomes(imported(HolderResource, path.read_bytes())) == ["skip"] * 20


def test_an_exported_workbook_keeps_text_as_text(tmp_path):
    new_account("0000007", name="=1+1")
    call_command("export_holders", output=tmp_path / "holders.xlsx")
    number, name, *_rest = openpyxl.load_workbook(tmp_path / "holders.xlsx").active[2]
    assert (number.value, name.value, name.data_type) == ("0000007", "=1+1", "s")


def test_the_template_imports_with_a_warning_about_its_example():
    file = io.BytesIO()
    write_template(HolderResource, file)
    assert warnings(imported(HolderResource, file.getvalue())) == [("example_row", 2)]


TITLES = {
    "account": "№ счета «депо» владельца|Рахунак «дэпа»|Нумар рахунку дэпа|Depo account No.|"
    "Account number|Cчет депо",
    "name": "Наименование (Ф.И.О.) владельца|Полное наименование юридического лица / фамилия, "
    "собственное имя, отчество (если таковое имеется) физического лица|ФИО/Наименование|"
    "Найменне ўладальніка|Уладальнік|Holder name|Name of holder|Депонент|Владелец облигаций",
    "person_name": "Ф. И. О.|ФИО владельца|Фамилия, имя, отчество|Прозвішча, імя, імя па бацьку",
    "first_name": "Имя|Собственное имя|First name|Імя",
    "kind": "Тип|Категория владельца|Вид (юр./физ. лицо)|Від уладальніка|Holder type|"
    "Type of holder",
    "unp": "УНП (для юр. лиц)|У Н П|Учетный номер плательщика (УНП)|Tax ID",
    "personal_id": "Идентификационный (личный) номер|Личный №|Асабісты нумар|Personal ID|"
    "personalId",
    "unp_or_personal_id": "УНП / Личный номер|УНП (идентификационный номер)",
    "document": "Паспорт (серия, номер)|Реквизиты документа, удостоверяющего личность|Passport No",
    "country": "Код страны|Краіна|Country of residence|Резидентство",
    "address": "Место нахождения (место жительства)|Адрес владельца|Адрас|Юридический адрес",
    "email": "E-mail|Адрес электронной почты|Эл. почта",
    "iban": "Р/с|Текущий (расчетный) банковский счет|Счет (IBAN)|Номер счета IBAN|"
    "Разліковы рахунак|Bank account",
    "iban_usd": "IBAN (USD)|Счет в долларах США|Расчетный счет, USD",
    "bic": "БИК банка|Код банка (BIC)|SWIFT/BIC",
    "currency": "Валюта|Код валюты счета|Валюта рахунку",
    "quantity": "Кол-во ЦБ, шт.|Количество облигаций (штук)|Колькасць аблігацый|Quantity|"
    "Остаток на 28.09.2023 г.|"
    "Остаток на счете депо",
    "pledged": "Количество (в залоге)|В т.ч. в залоге",
    "section": "Раздел счета|Раздел счета «депо»|Наименование раздела",
    "beneficiary": "Залогодержатель|В чью пользу|Кем наложен арест",
    "": "Наименование банка|УНП эмитента|УНП (банка)|Адрес банка|Сумма|"
    "Дата рождения|"
    "Счет депо эмитента|ФИО руководителя|Валюта номинала|Наименование выпуска|Номер выпуска|"
    "Bank name|Номера облигаций|№ клиента|№",
}


def test_usual_titles_are_known_and_others_are_not():
    matcher = Matcher(HolderResource(at()).columns())
    wanted = {title: key for key, titles in TITLES.items() for title in titles.split("|")}
    assert {title: matcher.match([title])[0] for title in wanted} == wanted


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_an_issuers_report(write):
    byn, usd = made_up_iban(1), made_up_iban(1, "USD")
    imported(
        HolderResource,
        write(
            [
                [Merged("Реестр владельцев", across=5)],
                [
                    Merged("Счет депо", down=2),
                    Merged("Владелец", across=4),
                    None,
                    None,
                    None,
                    Merged("УНП / личный номер", down=2),
                    Merged("Банковские реквизиты", across=3),
                ],
                [
                    None,
                    "Наименование",
                    "Фамилия",
                    "Имя",
                    "Отчество",
                    None,
                    "Наименование банка",
                    "Счет в BYN",
                    "Счет в USD",
                ],
                [
                    Styled(100021, "0000000", "0100021"),
                    "ООО Пример",
                    None,
                    None,
                    None,
                    190753083,
                    "Банк",
                    byn,
                    usd,
                ],
                [
                    "0200030",
                    "-",
                    "Макетов",
                    "Игорь",
                    "Иванович",
                    "3280252Н607РВ0",
                    "нет",
                    "нет",
                    "-",
                ],
                ["Всего владельцев: 2"],
            ]
        ),
    )
    keys = ("account", "name", "kind", "unp", "personal_id", "iban", "currency")
    assert [tuple(row[key] for key in keys) for row in rows("export_holders")] == [
        ("0100021", "ООО Пример", "company", "190753083", None, byn, "BYN"),
        ("0100021", "ООО Пример", "company", "190753083", None, usd, "USD"),
        ("0200030", "Макетов Игорь Иванович", "individual", None, "3280252H607PB0", None, None),
    ]


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("ФИО", "Ли Ян"),
        ("Имя", "Ли Ян"),
        ("Имя,Фамилия", "Ян,Ли"),
        ("Name,Surname", "Ян,Ли"),
        ("Наименование,ФИО", ",Ли Ян"),
        ("ФИО,Фамилия,Имя", "Ли Ян,Ли,Ян"),
        ("Фамилия (наименование),Имя,Отчество", "Ли,Ян,"),
    ],
)
def test_a_name_in_parts(titles, cells):
    imported(HolderResource, f"Счет депо,Вид,{titles}\n0000001,ФЛ,{cells}\n")
    assert Holder.objects.get().name == "Ли Ян"
