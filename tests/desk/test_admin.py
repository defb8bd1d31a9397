"""The main job, as a clerk does it with forms."""

import csv
import io

import openpyxl
import pytest
import tomli_w
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from depository.core.models import Office
from holders.models import Account, Register
from issues.models import DayMove, Issue, Rate
from payments.models import Payout
from tests.builders import made_up_iban, new_issue, place, press, terms

pytestmark = pytest.mark.django_db


def upload(client, **changes):
    file = SimpleUploadedFile("terms.toml", tomli_w.dumps(terms(**changes)).encode())
    return press(client, "/admin/issues/issue/load-terms/", file=file, serviced_from="01.01.2024")


def test_from_terms_to_a_downloaded_list(client, approve):
    assert "[bad_terms]" in upload(client, quantity="many").text
    assert "15.04.2024" in upload(client).text
    assert not Issue.objects.exists()
    approve()
    issue = Issue.objects.get()

    holder = {"name": "<b>Тестов</b>", "kind": "individual", "country": "BY"}
    press(client, "/admin/holders/holder/add/", number="007", account_kind="holder", **holder)
    account = Account.objects.get(number="007")
    press(
        client,
        f"/admin/holders/account/{account.pk}/bank-details/",
        currency="byn",
        iban=made_up_iban("7"),
    )
    approve()
    place(issue, {"007": 100})

    page = press(client, "/admin/payments/payout/add/", issue=issue.pk, period=1).text
    assert "2\u00a0984,00" in page
    assert "<b>Тестов" not in page
    url = f"/admin/payments/payout/{Payout.objects.get().pk}/download/?format="
    (line,) = csv.DictReader(io.StringIO(client.get(url + "csv").getvalue().decode("utf-8-sig")))
    assert (line["account"], line["pay_amount"], line["iban"]) == (
        "007",
        "2984.00",
        made_up_iban("7"),
    )
    sheet = openpyxl.load_workbook(io.BytesIO(client.get(url + "xlsx").getvalue())).active
    assert [cell.value for cell in sheet[3]][:3] == ["Total", None, 100]


def test_an_upload_is_not_announced_as_done(client, approve):
    file = SimpleUploadedFile("list.csv", b"account,name,kind\n01,Anna,individual\n")
    page = press(client, "/admin/holders/holder/import-holders/", file=file)
    assert page.request["PATH_INFO"].startswith("/admin/core/import/")
    assert "Done." not in page.text


def test_a_register_is_paged_totalled_and_searched(client, approve):
    issue = place(new_issue(), {f"{number:03}": 2 for number in range(1, 61)})
    assert (
        "[future_date]"
        in press(client, "/admin/holders/register/add/", issue=issue.pk, day="01.01.2099").text
    )
    press(client, "/admin/holders/register/add/", issue=issue.pk, day="01.03.2024")
    url = f"/admin/holders/register/{Register.objects.get().pk}/change/"
    pages = [client.get(url + query).text for query in ("", "?rows-page=2", "?rows-q=владелец+051")]
    assert [page.count("Владелец 0") for page in pages] == [50, 10, 1]
    assert '<td class="numeric">120</td>' in pages[1]


def test_a_rate_and_a_decree_are_entered_by_hand(client, approve):
    press(client, "/admin/issues/rateseries/enter/", code="USD", day="15.04.2024", value="3,2718")
    approve()
    assert str(Rate.objects.get().value) == "3.2718"
    decree = {"day_off": "10.05.2060", "ground": "Постановление № 1"}
    assert (
        "[bad_value]"
        in press(client, "/admin/issues/daymove/add/", worked_on="11.05.2060", **decree).text
    )
    press(client, "/admin/issues/daymove/add/", worked_on="15.05.2060", **decree)
    assert str(DayMove.objects.get()) == "10.05.2060 → 15.05.2060"


def test_screens_are_russian_until_the_clerk_switches(client, approve, settings):
    settings.LANGUAGE_CODE = "ru"
    assert "Ведомости выплат" in client.get("/admin/", headers={"accept-language": "en"}).text
    client.post("/i18n/setlang/", {"language": "en"})
    assert "Payout lists" in client.get("/admin/").text


def test_a_request_that_is_turned_away_gets_a_russian_page_with_a_way_home(clerk, settings):
    settings.LANGUAGE_CODE = "ru"
    client = Client(enforce_csrf_checks=True)
    client.force_login(clerk)
    for reply, status, title in [
        (client.get("/admin/core/user/"), 403, "Нет доступа"),
        (client.get("/admin/issues/issue/999/change/"), 404, "Такой страницы нет"),
        (client.post("/admin/holders/holder/add/"), 403, "Форма устарела"),
    ]:
        assert reply.status_code == status
        assert f"<h1>{title}</h1>" in reply.text
        assert 'href="/admin/"' in reply.text
        assert "<button" not in reply.text


def test_the_depositarys_own_unp_is_checked(client, administrator):
    client.force_login(administrator)
    url = f"/admin/core/office/{Office.get().pk}/edit/"
    required = {"day_closes_at": "17:30", "collateral_limit": "80", "idle_minutes": 30}
    assert "[bad_unp]" in press(client, url, unp="190753084", **required).text
    assert Office.get().unp == ""
    press(client, url, unp="190753083", **required)
    assert Office.get().unp == "190753083"
