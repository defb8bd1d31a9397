"""How other pages lead to the page of an issue's debts."""

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

SEES_DEBTS = "payments.view_payoutline"
WHAT_IS_OWED = _("What is owed")


def debts_url(issue_id: int) -> str:
    return reverse("admin:issues_issue_debts", args=[issue_id])
