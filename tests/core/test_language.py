"""A Russian office, in which one colleague keeps their screen in English."""

import pytest
import tomli_w
from django.utils import translation

from depository.core import approvals, audit
from depository.core.figures import Figure, thaw
from depository.core.models import AuditRecord
from holders.amendments import amend_terms
from holders.models import Order
from issues.duties.calendar import put
from tests.builders import at, day, new_issue, new_order, place, refused, terms

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _russian_office(settings):
    settings.LANGUAGE_CODE = "ru"


@pytest.fixture
def issue():
    return place(new_issue(), {"1": 5, "2": 5})


def test_records_are_named_in_the_offices_language(issue, clerk, controller):
    with translation.override("en"):
        new_order(issue, "sale", 1, "1", "2", actor=at(user=clerk))
        order = Order.objects.get()
        duty = put(at(), issue, "own.1", "Call", None, about=order)
        audit.record(at(), "Seen", order, [Figure("order", order)])
    with translation.override("ru"):
        name, request, seen = (
            str(order),
            approvals.waiting(order).get(),
            AuditRecord.objects.first(),
        )
        assert name.startswith("Поручение")
        assert [request.subject_name, duty.subject_name, seen.subject_name] == [name] * 3
        assert thaw(seen.figures)[0].new == name
        assert audit.history_of(request).get().subject_name == str(request)
        assert approvals.approve(at(user=controller), request).state == "approved"


@pytest.mark.parametrize(("screen", "words"), [("ru", "такого ключа нет"), ("en", "no such key")])
def test_a_request_is_refused_in_the_language_of_the_screen(issue, clerk, screen, words):
    amendment = {"source": "", "day": day("2024-05-02"), "ground": "Решение"}
    text = tomli_w.dumps(terms(colour="red"))
    with translation.override(screen), refused("bad_terms") as caught:
        amend_terms.submit(at(user=clerk), issue=issue, text=text, **amendment)
    assert words in caught.value.problems[0].message
