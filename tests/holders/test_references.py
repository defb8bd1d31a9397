"""Clerks read where an entry comes from; programs get its stored reference."""

import re

import pytest
from django.utils import translation

from depository.core import audit
from holders.accounts import find_account
from holders.corrections import reverse_entry
from holders.printed.orders import order_report
from holders.printed.statements import operations_form
from holders.references import name_of
from tests.builders import at, day, new_order
from tests.printed import body, printed

STORED = re.compile(r"order:\d|reversal:\d|:issued")


@pytest.mark.parametrize(
    ("reference", "name"),
    [
        ("order:7/А:1", "Поручение № 7/А:1"),
        ("unpaid:7", "Блокировка по поручению № 7"),
        ("correction:TEST-1:12", "Исправление № 12"),
        ("buyback:3:reservation_end:0", "Выкуп № 3"),
        ("TEST-1:opening:0011:2", "Начальный остаток счёта 0011"),
        ("TEST-1:consent:4:credited", "Согласие № 4"),
        ("TEST-1:early:2", "Досрочное изъятие № 2"),
        ("TEST-1:early:2:15", "Досрочное изъятие № 2"),
        ("TEST-1:redeemed:5:pledged", "Погашение № 5"),
        ("TEST-1:returned:5", "Возврат облигаций № 5"),
        ("TEST-1:annulled:0:bought_back", "Аннулирование TEST-1"),
        ("П-1:2 100%", "П-1:2 100%"),
    ],
)
def test_names(reference, name):
    with translation.override("ru"):
        assert name_of(reference) == name


def test_pages_and_forms_name_entries_and_the_download_does_not(client, clerk, placed, settings):
    settings.LANGUAGE_CODE = "ru"
    order = new_order(placed, "sale", 10, "1", "3", number="17")
    entry, account = order.transfer, find_account("3")
    undoing = {"entry": entry, "day": entry.date, "ground": "Ошибка"}
    texts = [
        str(audit.history_of(placed)[0].figures),
        str(reverse_entry.submit(at(user=clerk), **undoing).figures),
    ]
    reverse_entry(at(), **undoing)
    client.force_login(clerk)
    pages = ["transfer/", f"transfer/{entry.pk}/change/", f"account/{account.pk}/change/"]
    texts += [client.get(f"/admin/holders/{page}").text for page in pages]
    texts += [
        printed(order_report, order),
        printed(operations_form, at(), account, day("2024-01-01"), day("2024-03-01")),
    ]
    for text in texts:
        assert "Поручение № 17" in text
        assert not STORED.search(text)
    file = body(client.get("/admin/holders/transfer/download/?format=csv")).decode()
    assert all(stored in file for stored in ("TEST-1:issued", "order:17", f"reversal:{entry.pk}"))
