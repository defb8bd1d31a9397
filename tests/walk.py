"""Every address of the admin, found from the URLconf and filled in with the demo's records."""

import io
from dataclasses import dataclass
from decimal import Decimal

from django.contrib import admin
from django.test import RequestFactory
from django.urls import URLResolver, get_resolver

from depository.core.actors import Actor
from depository.core.imports import flow
from depository.core.imports.resources import kinds
from depository.core.models import Channel, User
from depository.core.pages.buttons import Action
from depository.desk.api.tokens import create_token, new_secret
from depository.desk.demo.filling import fill_demo
from depository.desk.verification import check_in_background
from holders import digests
from holders.bank_accounts import set_bank_account
from holders.models import Account
from holders.succession.duplicates import find_duplicates
from holders.succession.holders import merge_holders
from issues.decrees import move_day
from payments.entitlements.tax_rules import add_tax_rule
from payments.settlement.layouts import set_layout
from payments.settlement.statements.importing import import_statement
from payments.takeover import steps as takeover_steps
from payments.takeover.handover import hand_over
from tests.builders import (
    at,
    day,
    made_up_iban,
    new_account,
    new_issue,
    new_user,
    place,
    run_queued_jobs,
)
from tests.copies import build_or_copy
from tests.importing import imported
from tests.payments.takeover.steps import HOLDERS, terms_file, upload

# Django's own, which take no id of a record.
FILLED_IN = {
    r"^(?P<app_label>": "core/",
    "r/<path:content_type_id>": "r/1/1/",
    "(?P<url>": "no-such-page/",
}


@dataclass(frozen=True)
class Page:
    url: str
    changes: bool  # whether it is a form that changes something
    is_business: bool


def _routes(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from _routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield prefix + str(pattern.pattern), pattern


def _pages(request):
    admins = {
        f"admin/{model._meta.app_label}/{model._meta.model_name}/": each
        for model, each in admin.site._registry.items()
    }
    for route, pattern in _routes(get_resolver().url_patterns):
        if not route.startswith("admin/"):
            continue
        owner = next((each for start, each in admins.items() if route.startswith(start)), None)
        if owner is None:
            own = [f"admin/{end}" for start, end in FILLED_IN.items() if start in route]
            yield Page("/" + (own[0] if own else route), changes=False, is_business=False)
            continue
        button = owner.buttons.get(pattern.default_args.get("name"), [None])[0]
        if "<int:pk>" in route:
            route = route.replace("<int:pk>", str(_subject(owner.get_queryset(request), button)))
        assert "<" not in route, f"the walk cannot fill in {route}"
        yield Page(f"/{route}", isinstance(button, Action), is_business=True)


def _subject(listed, button):
    """A record that the button applies to, or else any. If there is none, the page is a 404."""
    records = list(listed.order_by("-pk")[:30])
    fitting = (each for each in records if not (button and button.when) or button.when(each))
    return next((each.pk for each in fitting), records[0].pk if records else 0)


def _takeover_and_handover(clerk):
    takeover = takeover_steps.start(clerk, terms_file(code="ПРИЁМ-1"))
    takeover_steps.give_holders(clerk, takeover, upload(HOLDERS), 850)
    leaving = place(new_issue("2024-01-01", code="УХОД-1"), {"0200001": 1})
    hand_over(at(), issue=leaving, day=day("2024-02-01"), receiver="ОАО «Другой»", ground="Акт")


def demo_pages(copies):
    """Fills the demo, adds a record of each kind that it lacks, and lists the pages."""
    build_or_copy(fill_demo, copies)
    request = RequestFactory().get("/")
    request.user = new_user("administrator")
    clerk = Actor(Channel.ADMIN, User.objects.get(username="clerk"))
    details = {"currency": "BYN", "iban": made_up_iban("1"), "bic": "ALFABY2X"}
    set_bank_account.submit(clerk, account=Account.objects.get(number="0200001"), **details)
    check_in_background.enqueue(clerk, "now")
    sheet = io.BytesIO("Счёт депо;ФИО;Вид владельца\n9;Иванов Иван;ФЛ\n".encode())
    flow.upload(clerk, kinds()["holders"], sheet, "владельцы.csv")
    move_day(clerk, day("2060-05-10"), day("2060-05-15"), "Постановление № 1")
    add_tax_rule(clerk, rate=Decimal(13), first_day=day("2060-01-01"), ground="Статья 1")
    fee = "Дата;Сумма;Валюта;Назначение\n15.04.2024;-1,50;BYN;Комиссия\n"
    import_statement(clerk, io.BytesIO(fee.encode()), "выписка.csv")
    create_token(clerk, new_secret(), "Учётная система", 1, clerk.user)
    statement = "issue,quantity\nDELMAR-3,1\n"
    imported(kinds()["reconciliation"], statement, Actor.command(), day=clerk.today)
    kept, *twins = (new_account(f"990{n}", name="Тестов Иван").holder for n in range(3))
    merge_holders(clerk, holder=kept, duplicate=twins[0], ground="Анкета")
    find_duplicates(clerk)
    set_layout(clerk, layout=None, values={"name": "Банк", "columns": [["iban"], ["amount"]]})
    digests.queue_missing(clerk)
    _takeover_and_handover(clerk)
    run_queued_jobs()
    return list(_pages(request))
