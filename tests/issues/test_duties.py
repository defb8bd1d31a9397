import pytest
from django.utils import translation
from django.utils.translation import gettext_lazy

from issues.duties.calendar import drop, fulfil, put
from issues.models import Duty
from tests.builders import at, day, new_issue

pytestmark = pytest.mark.django_db
TITLE = gettext_lazy("Disclose the liquidation")


def test_a_duty_is_put_once_moves_while_open_and_reads_in_each_language():
    issue = new_issue()
    with translation.override("ru"):
        put(at(), issue, "a", TITLE, day("2024-03-01"))
    put(at(), issue, "a", TITLE, day("2024-03-05"))
    duty = Duty.objects.get()
    assert (duty.title, duty.due_on) == ("Disclose the liquidation", day("2024-03-05"))
    with translation.override("ru"):
        assert duty.title == "Раскрыть информацию о ликвидации"


def test_a_duty_that_is_done_is_neither_moved_nor_dropped():
    issue = new_issue()
    for key in "ab":
        put(at(), issue, key, TITLE, day("2024-03-01"))
    fulfil(at(), issue, "a", reference="№ 5")
    put(at(), issue, "a", TITLE, day("2024-03-05"))
    drop(at(), issue)
    kept = Duty.objects.values_list("key", "due_on", "reference")
    assert list(kept) == [("a", day("2024-03-01"), "№ 5")]
