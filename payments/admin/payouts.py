from collections.abc import Iterable

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show_money
from depository.core.pages.buttons import Action, Download
from depository.core.pages.forms import ActionForm, autocomplete
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin
from depository.core.tables.table import Table
from issues.models import Issue
from payments.models import Payout
from payments.scheduled import compute_payout
from payments.tables import payout_table, totals_table
from payments.totals import totals_of


class PeriodForm(ActionForm):
    issue = autocomplete(Payout, "issue")
    period = forms.IntegerField(label=_("period"), help_text=_("Its number in the schedule."))


@admin.register(Payout)
class PayoutAdmin(RecordAdmin):
    list_display = ["__str__", "payment_date", "state", "provisional"]
    list_filter = ["state", "kind", "issue"]
    list_select_related = ["issue"]
    search_fields = ["issue__code"]

    def panels(self, request: HttpRequest, record: Payout) -> Iterable[Panel]:
        if record.provisional:
            yield Notice(
                _("The income is provisional: the index is not confirmed through the period.")
            )
        currency = record.issue.currency
        yield Facts(
            "",
            [
                *fields_of(record, ["state", "issue", "register", "payment_date", "exchange_rate"]),
                (_("income per bond"), show_money(record.income_per_bond, currency)),
            ],
        )
        yield Rows(request, totals_table(record), name="totals")
        count = sum(total.lines for total in totals_of(record))
        yield Rows(request, payout_table(record), search=["number", "name"], count=count)

    @Action(
        _("Compute a list"),
        "payments.add_payout",
        on_list=True,
        form=PeriodForm,
        consequence=_(
            "Lists appear by themselves on their record dates; use this for an earlier period."
            " Its register is formed too, which seals the issue through the record date."
        ),
    )
    def add(self, actor: Actor, _subject: None, issue: Issue, period: int) -> Payout:
        return compute_payout(actor, issue, period)

    @Download(_("Payout list"))
    def download(self, actor: Actor, payout: Payout) -> Table:
        return payout_table(payout)
