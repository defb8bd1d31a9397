import csv
import io
from decimal import Decimal

import pytest
from django.contrib.auth.models import Permission
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from depository.core import audit, audit_search
from depository.core.figures import Figure
from depository.core.models import AuditRecord, Role, User
from holders.accounts import save_holder
from holders.bank_accounts import set_bank_account
from tests.builders import at, day, made_up_iban, new_account

TRAIL = "/admin/core/auditrecord/"


@pytest.fixture
def wanted(clerk):
    """One record among others that differ from it in every way."""
    holder = new_account("1", name="Сёмина Анна").holder
    figures = [
        Figure(_("rate"), Decimal("1234.50"), old="Прежнее значение"),
        Figure(_("date"), day("2019-03-08")),
        Figure(_("role"), Role.AUDITOR),
    ]
    audit.record(at("2024-05-06 23:59", clerk), _("Rates recorded"), holder, figures)
    return AuditRecord.objects.first()


@pytest.mark.parametrize(
    "asked",
    [
        {"username": "clerk"},
        {"event": "Rates recorded"},
        {"q": "семина clerk"},
        {"q": "ПРЕЖНЕЕ"},
        {"q": "1 234,50"},
        {"q": "08.03.2019"},
        {"q": "аудитор"},
        {"first_day": day("2024-05-06"), "last_day": day("2024-05-06")},
    ],
    ids=str,
)
def test_a_record_is_found_by_any_of_its_parts(wanted, asked):
    assert list(audit_search.search(**asked)) == [wanted]


def test_an_event_is_found_in_the_readers_language(wanted):
    with translation.override("ru"):
        assert list(audit_search.search(q=str(wanted).upper())) == [wanted]
        assert str(wanted) != wanted.event


@pytest.mark.parametrize("text", ["%", "_", "'; --", "\\"])
def test_what_is_typed_is_only_text(wanted, text):
    assert not audit_search.search(q=text)


def test_pages_follow_one_another_without_a_gap(auditor, client):
    AuditRecord.objects.bulk_create(audit.entry(at(), _("Downloaded")) for _number in range(120))
    client.force_login(auditor)
    seen, query = [], "event=Downloaded"
    while query:
        page = client.get(f"{TRAIL}?{query}").context
        seen, query = seen + page["records"], page["earlier"]
    assert seen == list(AuditRecord.objects.filter(event="Downloaded"))


def test_a_bad_filter_shows_an_error_and_no_records(auditor, client):
    client.force_login(auditor)
    page = client.get(TRAIL, {"first_day": "31.02.2024", "subject_id": 10**30, "q": "\0"}).context
    assert (len(page["form"].errors), page["records"]) == (3, [])


def test_the_download_holds_what_was_found_and_is_itself_recorded(wanted, auditor, client):
    client.force_login(auditor)
    file = client.get(f"{TRAIL}download/", {"username": "clerk", "format": "csv"})
    (row,) = csv.DictReader(io.StringIO(file.getvalue().decode("utf-8-sig")))
    assert row["subject_name"] == "Сёмина Анна"
    assert row["details"].startswith("rate: Прежнее значение → 1\xa0234,50; date: 08.03.2019")
    assert AuditRecord.objects.values_list("event", "username")[0] == ("Downloaded", "auditor")


def test_history_and_requests_show_only_to_those_with_the_right(clerk, client):
    account = new_account("1", name="Прежняя фамилия")
    save_holder(at(), account.holder, {"name": "Новая фамилия"})
    details = {"currency": "BYN", "iban": made_up_iban("2"), "bic": ""}
    set_bank_account.submit(at(user=clerk), account=account, **details)
    secrets = {
        f"/admin/holders/holder/{account.holder_id}/change/": "Прежняя фамилия",
        f"/admin/holders/account/{account.pk}/change/": "Change of bank details",
    }
    viewer = User.objects.create_user("viewer", is_staff=True)
    rights = Permission.objects.filter(codename__in=["view_holder", "view_account"])
    viewer.user_permissions.set(rights)
    for user in (clerk, viewer):
        client.force_login(user)
        for url, secret in secrets.items():
            page = client.get(url)
            assert (page.status_code, secret in page.text) == (200, user == clerk)
