from django.utils import translation

from depository.core.figures import Figure, freeze, thaw
from holders.models import Order
from holders.models.journal import ISSUE


def test_a_text_with_a_context_is_read_back_in_either_language():
    frozen = freeze([Figure(ISSUE, Order.State.EXECUTED, Order.State.ENTERED)])
    assert thaw(frozen) == [Figure("issue", "executed", "awaits approval")]
    with translation.override("ru"):
        assert thaw(frozen) == [Figure("выпуск", "исполнено", "ждёт утверждения")]
