"""The pages and printed forms of a conversion."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from depository.core.models import Approval, Import
from payments.conversion import printed as forms
from payments.conversion.execution import execute
from payments.imports import AnswerResource
from payments.models import Consent
from tests.builders import at, day, held, new_issue, place, press
from tests.importing import imported, outcomes
from tests.payments.conversion.steps import consent, convertible, later_issue, offered
from tests.printed import body, filled_rows, printed, workbook

pytestmark = pytest.mark.django_db


def url(record, button="change"):
    return f"/admin/{record._meta.label_lower.replace('.', '/')}/{record.pk}/{button}/"


@pytest.mark.long
def test_the_offers_page_filters_searches_and_does_not_grow_with_holders(client, clerk):
    client.force_login(clerk)
    small = offered()
    many = place(convertible(code="TEST-3", number=3), {f"1{n:02}": 1 for n in range(60)})
    offer = offered(many, new=small.new_issue)
    for each in (small, offer):
        consent(each, "01", 4)
        consent(each, "02", 0)

    def page(of, query=""):
        with CaptureQueriesContext(connection) as queries:
            text = client.get(url(of) + query).text
        return text.count("Владелец "), len(queries)

    page(small)
    assert page(offer) == (50, page(small)[1])
    queries = ["?rows-page=2", "?answer=declined", "?rows-q=владелец+159", "?answer=nonsense"]
    assert [page(offer, query)[0] for query in queries] == [13, 1, 1, 50]
    sheet = workbook(body(client.get(url(offer, "download") + "?format=xlsx"))).active
    assert len(filled_rows(sheet)) == 64


def test_a_clerk_enters_answers_and_their_endings(client, clerk, auditor):
    offer = offered(convertible({"consent_calendar_days": 30}), by=None)
    asked = {each.account.number: each for each in offer.invitations.all()}
    client.force_login(clerk)
    press(client, url(asked["02"], "receipt"), received_on="11.03.2024")
    assert "10.04.2024" in client.get(url(asked["02"])).text
    press(client, url(asked["02"], "decline"), received_on="12.03.2024")
    late = press(client, url(asked["01"], "consent"), quantity=4, received_on="01.04.2024")
    assert "[consent_late]" in late.text

    given = consent(offer, "01", 4)
    for subject in (given.account, given.account.holder):
        assert url(given) in client.get(url(subject)).text
    assert url(offer) in client.get(url(offer.new_issue)).text
    client.force_login(auditor)
    assert press(client, url(given, "refuse"), ground="Нет").status_code == 403
    client.force_login(clerk)
    page = press(client, url(given, "refuse"), ground="<b>Обременены</b>").text
    assert "&lt;b&gt;Обременены" in page
    assert held(offer.issue, "01") == {"free": 10}
    states = dict(offer.invitations.values_list("account__number", "state"))
    assert states == {"01": "lapsed", "02": "declined", "03": "waiting"}
    for model in ("offer", "consent", "invitation"):
        assert "TEST-2" in client.get(f"/admin/payments/{model}/").text


def test_calling_off_takes_a_second_person(client, clerk):
    offer = offered()
    client.force_login(clerk)
    press(client, url(offer, "cancel"), reason="Передумали")
    offer.refresh_from_db()
    assert offer.is_open
    assert Approval.objects.get(state="waiting").kind == "conversion.cancel"


def test_the_blank_template_is_read_back(client, clerk):
    client.force_login(clerk)
    template = body(client.get("/admin/core/import/template-consents/"))
    offer = offered(
        place(new_issue(conversion={"allowed": True}), {"0000001": 10}), made="2024-01-15"
    )
    assert outcomes(imported(AnswerResource, template, offer=offer)) == ["new"]
    assert Consent.objects.get().contract_date == day("2024-01-16")
    assert "0000001" in client.get(url(Import.objects.get())).text


def test_printed_forms_carry_the_terms_and_the_figures():
    issue = convertible({"contract_working_days": 4})
    offer = offered(issue, "2024-03-15", "2024-03-12", new=later_issue(nominal="500.00"))
    asked = offer.invitations.get(account__number="01")
    request = printed(forms.request_form, offer, asked)
    for text in ("Владелец 01", "2 шт. новых за 1 шт.", "не позднее 12.03.2024", "4 раб. дн."):
        assert text in request
    assert "Владельцам TEST-1" in printed(forms.request_form, offer)
    assert "К конвертации ____" in printed(forms.blank_consent_form, asked, day("2024-03-01"))
    given = printed(forms.consent_form, consent(offer, "01", 4, contract=True))
    assert "4 (четыре) облигации" in given
    assert "8 (восемь) облигаций" in given
    report = printed(forms.report_form, execute(at("2024-03-15"), offer=offer))
    assert "01 Владелец 01 04.03.2024 № К-01 от 04.03.2024 4 8 78,68" in report
