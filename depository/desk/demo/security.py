"""Cover and duties in the demo. The property, the figures and the documents are made up."""

from datetime import date
from decimal import Decimal
from typing import Any

from depository.core.actors import Actor
from depository.desk.demo.staff import on
from holders.accounts import find_account
from issues.bonds.calendar import DAY
from issues.duties.entering import mark_done, record_event
from issues.duties.occasions import Occasion
from issues.models import Duty, Issue
from issues.security.books import last_secured_day
from issues.security.facts import record_net_assets, revalue
from payments.collateral import objecting, replacing
from payments.collateral.pledging import release_item

LETTER = "Письмо № 1 (вымышленное)"
DISCLOSURE = {
    "replacement_calendar_days": 10,
    "amendment_filing_calendar_days": 7,
    "amendment_working_days": 5,
    "reorganisation_working_days": 5,
    "bankruptcy_working_days": 5,
    "quarterly_report_calendar_days": 35,
    "annual_report_months": 4,
}


def collateral_terms(today: date) -> dict[str, Any]:
    valued = {"valued_on": today - 330 * DAY}
    collateral = [
        {"inventory_number": "000/С-001", "name": "Склад (вымышленный)", "value": "420000.00"},
        {"inventory_number": "000/С-002", "name": "Цех (вымышленный)", "value": "260000.00"},
    ]
    security = {
        "kind": "collateral",
        "collateral": [item | valued for item in collateral],
        "replace_within_months": 2,
        "objection_calendar_days": 30,
        "objection_from": "publication",
        "objection_remedy": "buyback",
        "remedy_working_days": 30,
    }
    return {"security": security, "disclosure": DISCLOSURE}


def net_assets_terms(today: date) -> dict[str, Any]:
    assets = {"net_assets": "640000.00", "net_assets_on": today - 200 * DAY}
    return {"security": {"kind": "net_assets", "replace_within_months": 2, **assets}}


def load_security(actor: Actor) -> None:
    """PRIMER-1 has an objection to meet, and OBRAZETS-1 has outgrown its issuer's net assets."""
    _settle_the_past(actor)
    secured, unsecured = (Issue.objects.get(code=code) for code in ("PRIMER-1", "OBRAZETS-1"))
    warehouse, workshop = secured.pledged_items.all()
    today = actor.today
    revalue(actor, warehouse, today - 45 * DAY, Decimal(395_000), "Отчёт об оценке (вымышленный)")
    replacement = replacing.announce(
        actor,
        secured,
        outgoing=[workshop],
        proposal="Административное здание (вымышленное), оценка 310 000 BYN",
        document="Решение № 12 (вымышленное)",
        day=today - 32 * DAY,
    )
    objecting.record_consent(actor, replacement, find_account("0100007"), today - 25 * DAY, LETTER)
    objector, claim = find_account("0200002"), "Заявление (вымышленное)"
    objecting.record_objection(actor, replacement, objector, today - 10 * DAY, claim)
    replacing.close_duties(actor, secured)
    record_event(actor, secured, Occasion.AMENDMENT_DECIDED, today - 2 * DAY)
    balance = (today.replace(day=1), Decimal(470_000), "Баланс (вымышленный)")
    record_net_assets(actor, unsecured.issuer, *balance)


def _settle_the_past(actor: Actor) -> None:
    for duty in Duty.objects.filter(done_on=None, issue__closed_on__isnull=False):
        mark_done(actor, duty, duty.issue.closed_on or actor.today, LETTER)
    for duty in Duty.objects.filter(key__startswith="report.", due_on__lt=actor.today):
        mark_done(actor, duty, duty.due_on or actor.today, "Публикация (вымышленная)")
    for issue in Issue.objects.exclude(closed_on=None):
        afterwards = on(last_secured_day(issue) + DAY, actor)
        for item in issue.pledged_items.all():
            release_item(afterwards, item=item, ground=LETTER)
