"""The side menu, in the order of a clerk's work."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

# Each item is a title, a Material Symbols icon, and the model whose list it opens.
GROUPS = [
    (
        "",
        [
            (_("Approvals"), "task_alt", "core.approval"),
            (_("Duties and deadlines"), "event_upcoming", "issues.duty"),
        ],
    ),
    (
        _("Payments"),
        [
            (_("Payout lists"), "payments", "payments.payout"),
            (_("Conversion"), "currency_exchange", "payments.offer"),
            (_("Registers"), "list_alt", "holders.register"),
            (_("Early redemptions"), "event_busy", "payments.earlyredemption"),
            (_("Batches of payments"), "send_money", "payments.dispatch"),
            (_("Bank statements"), "receipt_long", "payments.bankstatement"),
            (_("Owed and unpaid"), "pending_actions", "payments.payoutline"),
            (_("Returns of bonds"), "undo", "payments.bondreturn"),
            (_("Penalties"), "gavel", "payments.penalty"),
        ],
    ),
    (
        _("Buyback"),
        [
            (_("Buyback applications"), "assignment_return", "payments.application"),
            (_("Buybacks by date"), "event_available", "payments.buyback"),
        ],
    ),
    (
        _("Holders"),
        [
            (_("Orders"), "assignment", "holders.order"),
            (_("Holders"), "group", "holders.holder"),
            (_("Depo accounts"), "account_balance_wallet", "holders.account"),
            (_("Encumbrances"), "lock", "holders.encumbrance"),
            (_("Journal"), "swap_horiz", "holders.transfer"),
            (_("Imports"), "upload_file", "core.import"),
        ],
    ),
    (
        _("Issues"),
        [
            (_("Issues"), "description", "issues.issue"),
            (_("Issuers"), "apartment", "issues.issuer"),
            (_("Collateral"), "real_estate_agent", "issues.collateralitem"),
            (_("Replacements of collateral"), "published_with_changes", "payments.replacement"),
            (_("Rates"), "percent", "issues.rateseries"),
            (_("Moved working days"), "event_repeat", "issues.daymove"),
        ],
    ),
    (
        _("Office"),
        [
            (_("Background jobs"), "manufacturing", "core.job"),
            (_("Checks of the books"), "fact_check", "desk.verification"),
            (_("Audit trail"), "history", "core.auditrecord"),
            (_("Staff"), "badge", "core.user"),
            (_("Payers' accounts"), "account_balance", "payments.payeraccount"),
            (_("Tax rules"), "request_quote", "payments.taxrule"),
            (_("Settings"), "settings", "core.office"),
        ],
    ),
]


def menu(request: HttpRequest) -> list[dict[str, Any]]:
    home = reverse("admin:index")
    groups: list[dict[str, Any]] = [
        {
            "title": str(title),
            "items": [_item(*item) for item in items if _may_see(request, item[2])],
        }
        for title, items in GROUPS
    ]
    today = {
        "title": str(_("Today")),
        "icon": "today",
        "link": home,
        "active": request.path == home,
    }
    groups[0]["items"].insert(0, today)
    return [group for group in groups if group["items"]]


def _item(title: object, icon: str, label: str) -> dict[str, Any]:
    link = reverse(f"admin:{label.replace('.', '_')}_changelist")
    return {"title": str(title), "icon": icon, "link": link}


def _may_see(request: HttpRequest, label: str) -> bool:
    return request.user.has_perm(label.replace(".", ".view_"))
