"""Orders, corrections and amendments, as a clerk makes them with forms."""

import pytest
import tomli_w
from django.core.files.uploadedfile import SimpleUploadedFile

from depository.core.models import Approval, AuditRecord, Import, User
from holders.accounts import find_account
from holders.models import Encumbrance, Order
from holders.registers import current_register, form_register
from tests.builders import (
    at,
    day,
    held,
    move,
    new_account,
    new_order,
    press,
    run_queued_jobs,
    terms,
)
from tests.spreadsheets import delimited

ORDERS = "/admin/holders/order"


def pk(number):
    return find_account(number).pk


@pytest.mark.parametrize(
    ("kind", "own"),
    [
        ("placement", ["to_account", "unpaid"]),
        ("inheritance", ["from_account", "section", "to_account"]),
        ("pledge", ["from_account", "beneficiary"]),
        ("annulment", ["section"]),
        ("no such kind", ["from_account", "to_account"]),
    ],
)
def test_the_form_has_only_the_fields_of_its_kind(client, approve, kind, own):
    form = client.get(f"{ORDERS}/add/", {"kind": kind, "issue": "x"}).context["form"]
    common = {"kind", "issue", "date", "quantity", "ground", "number", "scans"}
    assert [name for name in form.fields if name not in common] == own


def test_the_form_tells_the_balance_the_stop_and_the_price(client, approve, placed, clerk):
    def outlook(**typed):
        return client.get(f"{ORDERS}/outlook/", {"issue": placed.pk, **typed}).text

    new_order(placed, "sale", 7, "1", "3", actor=at(user=clerk))
    sale = outlook(kind="sale", date="11.04.2024", from_account=pk("1"))
    assert ("<dd>100</dd>" in sale, "<dd>7</dd>" in sale) == (True, True)
    assert "it resumes on 15.04.2024" in sale
    placement = outlook(kind="placement", date="01.02.2024", quantity=2)
    assert ("<dd>850</dd>" in placement, "2\xa0011,14\xa0BYN" in placement) == (True, True)
    assert "notice bad" not in placement
    too_many = outlook(kind="block", date="01.02.2024", from_account=pk("1"), quantity=101)
    assert "[insufficient_bonds]" in too_many
    assert "Choose the issue" in outlook(kind="sale", date="31.02.2024")


def test_a_scan_reaches_the_approver_and_no_stranger(client, approve, placed):
    order = {"kind": "sale", "issue": placed.pk, "date": "01.02.2024", "quantity": 5}
    order |= {"from_account": pk("1"), "to_account": pk("3"), "ground": "<b>Договор</b>"}
    refusal = press(client, f"{ORDERS}/add/", scans=SimpleUploadedFile("a.pdf", b"MZ"), **order)
    assert "[unreadable_file]" in refusal.text
    scans = [SimpleUploadedFile(name, b"%PDF-1.7") for name in ("Договор.pdf", "b.pdf")]
    page = press(client, f"{ORDERS}/add/", scans=scans, **order).text
    entered = Order.objects.get()
    url = f"{ORDERS}/{entered.pk}/scan/?id={entered.scans.first().pk}"
    assert url in page
    assert "<b>Договор" not in page + client.get(f"{ORDERS}/{entered.pk}/change/").text
    assert client.get(url).getvalue() == b"%PDF-1.7"
    assert AuditRecord.objects.first().event == "Downloaded"
    client.force_login(User.objects.create_user("nobody", is_staff=True))
    assert client.get(url).status_code == 403


def test_a_pledge_is_shown_on_the_account_and_released_from_its_page(client, approve, placed):
    new_order(placed, "pledge", 30, "1", beneficiary="Первый банк")
    account_page = f"/admin/holders/account/{pk('1')}/change/"
    assert "Первый банк" in client.get(account_page).text
    pledge = f"/admin/holders/encumbrance/{Encumbrance.objects.get().pk}"
    assert "order-unblock" not in client.get(f"{pledge}/change/").text
    form = client.get(f"{pledge}/order-pledge-release/", follow=True).context["form"]
    filled_in = {name: value for name, value in form.initial.items() if value}
    press(client, f"{ORDERS}/add/", **filled_in | {"date": "05.02.2024", "ground": "Письмо"})
    approve()
    assert held(placed, "1") == {"free": 100}
    assert "Первый банк" not in client.get(account_page).text


def test_a_correction_shows_on_the_register_as_a_difference(client, approve, placed):
    wrong = move(placed, "sale", "2024-02-01", 50, "2", "1")
    new_account("4")
    move(placed, "sale", "2024-02-01", 1, "1", "4")
    old = form_register(at(), placed, day("2024-04-10"))
    right = {"kind": "sale", "date": "01.02.2024", "from_account": pk("2"), "to_account": pk("3")}
    url = f"/admin/holders/transfer/{wrong.pk}/correct/"
    assert 'value="50"' in client.get(url).text
    press(client, url, quantity=50, ground="Акт", **right)
    approve()

    new = current_register(placed, old.date)
    page = client.get(f"/admin/holders/register/{new.pk}/change/")
    (changes,) = (each for each in page.context["panels"] if getattr(each, "name", "") == "changes")
    assert [row[:1] + row[2:] for row in changes.table] == [["1", 149, 99, -50], ["3", 0, 50, 50]]
    assert "Version 2 is in force" in client.get(f"/admin/holders/register/{old.pk}/change/").text


def test_an_entry_is_reversed_and_its_account_closed(client, approve, placed):
    order = new_order(placed, "gift", 5, "1", "3")
    closing = f"/admin/holders/account/{pk('3')}/close/"
    assert "[account_not_empty]" in press(client, closing, ground="Заявление").text
    entry = f"/admin/holders/transfer/{order.transfer_id}"
    press(client, f"{entry}/reverse/", day="01.02.2024", ground="Ошибка")
    approve()
    for page in (entry, f"{ORDERS}/{order.pk}"):
        assert "has been reversed" in client.get(f"{page}/change/").text
    press(client, closing, ground="Заявление")
    approve()
    assert find_account("3").closed_on


def test_terms_are_amended_in_three_ways_and_each_version_downloads(client, approve, placed):
    url, dated = f"/admin/issues/issue/{placed.pk}", {"day": "01.03.2024", "ground": "Решение"}
    file = SimpleUploadedFile("new.toml", tomli_w.dumps(terms(series="А")).encode())
    press(client, f"{url}/amend/", file=file, **dated)
    approve()
    text = client.get(f"{url}/amend/").context["form"].initial["text"]
    press(client, f"{url}/amend/", text=text.replace('"А"', '"Б"').replace("\n", "\r\n"), **dated)
    approve()
    page = press(client, f"{url}/placement-end/", last_day="30.06.2024", **dated).text
    assert page.index("15.12.2024") < page.index("30.06.2024")
    approve()
    files = [client.get(f"{url}/terms-version/?number={n}").getvalue().decode() for n in (2, 4)]
    assert [('"Б"' in each, "2024-06-30" in each) for each in files] == [(False,) * 2, (True,) * 2]


def test_placement_is_suspended_and_resumed(client, approve, placed):
    url = f"/admin/issues/issue/{placed.pk}"
    for button, on in (("suspend", "01.03.2024"), ("resume", "12.03.2024")):
        press(client, f"{url}/{button}/", day=on, ground="Решение регулятора")
        approve()
    assert "11.03.2024" in client.get(f"{url}/change/").text


def test_owners_are_disclosed_from_the_page_of_an_incomplete_register(client, approve, placed):
    new_account("900", account_kind="correspondent", kind="company")
    move(placed, "to_depositary", "2024-02-01", 40, "1", "900")
    old = form_register(at(), placed, day("2024-04-10"))
    url = f"/admin/holders/register/{old.pk}"
    assert "The register is incomplete" in client.get(f"{url}/change/").text
    rows = [["Счёт депо", "ФИО", "Вид владельца", "Количество"], ["11", "Иванов", "ФЛ", 40]]
    file = SimpleUploadedFile("owners.csv", delimited(rows))
    press(client, f"{url}/import-disclosure/", file=file, correspondent=pk("900"))
    run_queued_jobs()
    upload = Import.objects.get()
    assert "Иванов" in client.get(f"/admin/core/import/{upload.pk}/change/").text
    press(client, f"/admin/core/import/{upload.pk}/confirm/", fingerprint=upload.fingerprint)
    assert Approval.objects.get().state == "waiting"
    approve()
    run_queued_jobs()
    page = client.get(
        f"/admin/holders/register/{current_register(placed, old.date).pk}/change/"
    ).text
    assert ("900/11" in page, "The register is incomplete" in page) == (True, False)
