"""What to do in a new installation, until its first bonds are on accounts."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from depository.core.models import Office
from depository.core.pages.panels import admin_url, url_of
from depository.desk.first_start import works_alone
from depository.desk.today.items import Remedy
from holders.models import Holder, Transfer
from issues.models import Issue


class FirstStep(NamedTuple):
    remedy: Remedy
    hint: str
    is_done: bool
    instead: Remedy | None = None


def first_steps(office: Office) -> list[FirstStep]:
    if Transfer.objects.exclude(kind=Transfer.Kind.REGISTRATION).exists():
        return []
    issues, holders = admin_url("issues_issue_changelist"), admin_url("holders_holder_changelist")
    orders = admin_url("holders_order_changelist")
    return [
        FirstStep(
            Remedy(_("Enter the depositary's details"), url_of(office), "core.change_office"),
            _("They head every register and statement."),
            bool(office.name),
        ),
        FirstStep(
            Remedy(_("Add a second person"), admin_url("core_user_changelist"), "core.add_user"),
            _("One person enters an operation, and another approves it."),
            not works_alone(),
        ),
        FirstStep(
            Remedy(_("Set up the first issue"), issues, "issues.add_issue"),
            _("Its schedule and record dates follow from its terms."),
            Issue.objects.exists(),
            Remedy(
                _("It is already in circulation: take it over, with its holders"),
                admin_url("payments_takeover_add"),
                "payments.add_takeover",
            ),
        ),
        FirstStep(
            Remedy(_("Load the holders"), holders, "holders.add_holder"),
            _("From a spreadsheet, or one at a time."),
            Holder.objects.exists(),
        ),
        FirstStep(
            Remedy(_("Put bonds on their accounts"), orders, "holders.add_order"),
            _("Enter a placement order, or load opening balances with the list of holders."),
            False,
        ),
    ]
