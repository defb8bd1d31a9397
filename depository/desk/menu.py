"""The side menu, in the order of a clerk's work."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.desk.today.requests import APPROVE, for_approver

# Each item is a title, a Material Symbols icon, and the model whose list it opens.
DAILY = [
    (
        "",
        [
            (_("Approvals"), "task_alt", "core.approval"),
            (_("Issues"), "description", "issues.issue"),
            (_("Holders"), "group", "holders.holder"),
            (_("Orders"), "assignment", "holders.order"),
        ],
    ),
    (
        _("Payments"),
        [
            (_("Registers"), "list_alt", "holders.register"),
            (_("Payout lists"), "payments", "payments.payout"),
            (_("Batches of payments"), "send_money", "payments.dispatch"),
            (_("Bank statements"), "receipt_long", "payments.bankstatement"),
            (_("Owed and unpaid"), "pending_actions", "payments.payoutline"),
        ],
    ),
]
# These stay collapsed unless the page is one of theirs.
OCCASIONAL = [
    (
        _("Buyback and redemption"),
        [
            (_("Buyback applications"), "assignment_return", "payments.application"),
            (_("Buybacks by date"), "event_available", "payments.buyback"),
            (_("Early redemptions"), "event_busy", "payments.earlyredemption"),
            (_("Conversion"), "currency_exchange", "payments.offer"),
            (_("Returns of bonds"), "undo", "payments.bondreturn"),
            (_("Penalties"), "gavel", "payments.penalty"),
            (_("Shortfalls and overpayments"), "difference", "payments.difference"),
        ],
    ),
    (
        _("Accounts and entries"),
        [
            (_("Depo accounts"), "account_balance_wallet", "holders.account"),
            (_("Journal"), "swap_horiz", "holders.transfer"),
            (_("Encumbrances"), "lock", "holders.encumbrance"),
            (_("Reconciliations"), "balance", "holders.reconciliation"),
            (_("Likely duplicates"), "person_search", "holders.likelypair"),
            (_("Merges and successions"), "merge", "holders.succession"),
            (_("Imports"), "upload_file", "core.import"),
        ],
    ),
    (
        _("Issuers and security"),
        [
            (_("Duties and deadlines"), "event_upcoming", "issues.duty"),
            (_("New issues"), "note_add", "issues.issuedraft"),
            (_("Takeovers"), "move_to_inbox", "payments.takeover"),
            (_("Handovers"), "outbox", "payments.handover"),
            (_("Issuers"), "apartment", "issues.issuer"),
            (_("Collateral"), "real_estate_agent", "issues.collateralitem"),
            (_("Replacements of collateral"), "published_with_changes", "payments.replacement"),
        ],
    ),
    (
        _("Reference data"),
        [
            (_("Rates"), "percent", "issues.rateseries"),
            (_("Moved working days"), "event_repeat", "issues.daymove"),
            (_("Payers' accounts"), "account_balance", "payments.payeraccount"),
            (_("Banks' layouts"), "view_column", "payments.payeelayout"),
            (_("Tax rules"), "request_quote", "payments.taxrule"),
        ],
    ),
    (
        _("Office"),
        [
            (_("Background jobs"), "manufacturing", "core.job"),
            (_("Checks of the books"), "fact_check", "desk.verification"),
            (_("Audit trail"), "history", "core.auditrecord"),
            (_("Staff"), "badge", "core.user"),
            (_("API tokens"), "key", "desk.token"),
            (_("Settings"), "settings", "core.office"),
        ],
    ),
]
GROUPS = DAILY + OCCASIONAL


def menu(request: HttpRequest) -> list[dict[str, Any]]:
    groups: list[dict[str, Any]] = [
        {
            "title": str(title),
            "collapsible": number >= len(DAILY),
            "items": [_item(request, *item) for item in items if _may_see(request, item[2])],
        }
        for number, (title, items) in enumerate(GROUPS)
    ]
    first = [{"title": str(_("Today")), "icon": "today", "link": reverse("admin:index")}]
    if _may_see(request, "issues.issue"):
        link = reverse("calendar")
        first.append({"title": str(_("Calendar")), "icon": "calendar_month", "link": link})
    groups[0]["items"][:0] = first
    return [group for group in groups if group["items"]]


def _item(request: HttpRequest, title: object, icon: str, label: str) -> dict[str, Any]:
    link = reverse(f"admin:{label.replace('.', '_')}_changelist")
    item: dict[str, Any] = {"title": str(title), "icon": icon, "link": link}
    if label == "core.approval" and request.user.has_perm(APPROVE):
        item["badge"] = for_approver(Actor.of(request).user).count()
    return item


def _may_see(request: HttpRequest, label: str) -> bool:
    return request.user.has_perm(label.replace(".", ".view_"))
