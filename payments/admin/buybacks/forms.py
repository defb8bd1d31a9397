from datetime import date
from typing import Any

from django import forms
from django.db.models import F, Max, Q
from django.utils.translation import gettext_lazy as _

from depository.core.display import show, show_money
from depository.core.pages.forms import ActionForm, autocomplete, form_for
from depository.core.pages.panels import Facts, Notice
from depository.core.refusals import Refusal
from holders.ledger.positions import available
from holders.models import Account, Section
from issues.models import BuybackDate, Issue
from payments.buybacks import contents
from payments.buybacks.figures import sale_figures
from payments.buybacks.tables import DATE_COLUMNS, date_row
from payments.buybacks.timetable import Timetable, is_late, listed_date
from payments.models import Application, Buyback

PAYS_ON_HINT = _("Leave it empty if the money is due on the buyback date.")


def date_key(issue_id: int, day: date) -> str:
    return f"{issue_id}/{day}"


def dates_on_offer() -> list[tuple[str, str]]:
    """Listed dates that no register has put in the past."""
    dates = BuybackDate.objects.filter(issue__closed_on=None).annotate(
        sealed=Max("issue__registers__date")
    )
    rows = dates.filter(Q(sealed=None) | Q(date__gte=F("sealed"))).order_by("date", "issue__code")
    return [
        (date_key(pk, day), f"{show(day)} · {code}")
        for pk, day, code in rows.values_list("issue", "date", "issue__code")
    ]


def timetable_facts(timetable: Timetable) -> list[tuple[Any, Any]]:
    row = date_row(timetable)
    row["price"] = row["price"] and show_money(row["price"], timetable.issue.currency)
    return [(column.title, row[column.key]) for column in DATE_COLUMNS]


class SellerForm(ActionForm):
    """The first step: who sells, and on which date."""

    account = autocomplete(Application, "account", help_text=_("Type a name, UNP or number."))
    when = forms.ChoiceField(label=_("buyback date"), choices=dates_on_offer)

    def clean(self) -> dict[str, Any]:
        chosen = self.cleaned_data
        if not self.errors:
            issue = Issue.objects.get(pk=chosen["when"].partition("/")[0])
            if problems := list(contents.seller_problems(issue, chosen["account"])):
                self.show_refusal(Refusal.of(problems))
        return chosen


class PaperForm(form_for(Application, ["quantity", "received_on", "by_fax", *contents.CONTENTS])):  # type: ignore[misc]
    """The second step, filled in from the file. Its hidden fields carry the first."""

    account = forms.ModelChoiceField(
        Account.objects.filter(kind=Account.Kind.HOLDER), widget=forms.HiddenInput
    )
    when = forms.CharField(widget=forms.HiddenInput)
    refuse_if_defective = forms.BooleanField(
        label=_("if it is late or incomplete, keep it on file as refused"),
        help_text=_("Then a refusal with the grounds can be printed for the holder."),
        required=False,
    )

    def prepare(self) -> None:
        account, self.timetable = self._chosen(self.data if self.is_bound else self.initial)
        issue, today = self.timetable.issue, self.actor.today
        self.initial |= contents.known_contents(issue, account, self.timetable.date)
        self.initial["received_on"] = today
        mandatory = contents.mandatory_contents(issue, account)
        for name in contents.CONTENTS:
            if name not in mandatory:
                self.fields[name].help_text = _("The decision does not require it.")
        if not issue.buyback_fax_allowed:
            self.fields["by_fax"].help_text = _("The decision does not allow it.")
        free = available(issue, account, Section.FREE, min(today, self.timetable.deliver_by))
        facts = [
            (_("depo account"), account),
            (Issue._meta.verbose_name, issue),
            *timetable_facts(self.timetable),
            (_("free bonds"), free),
            (_("of them, in other applications"), contents.offered(issue, account) or None),
        ]
        self.panels: list[Facts | Notice] = [Facts("", facts)]
        if today > self.timetable.apply_by:
            self.panels.append(Notice(self._deadline_warning()))

    def _chosen(self, values: Any) -> tuple[Account, Timetable]:
        try:
            pk, day = values.get("when", "").split("/")
            timetable = listed_date(Issue.objects.get(pk=pk), date.fromisoformat(day))
            return self.fields["account"].clean(values.get("account")), timetable
        except (ValueError, Issue.DoesNotExist, forms.ValidationError, Refusal) as error:
            raise Refusal(
                "missing_value", str(_("choose the holder and the buyback date first"))
            ) from error

    def _deadline_warning(self) -> str:
        if self.timetable.issue.buyback_late_allowed:
            message = _("An application received after %(day)s needs the issuer's decision.")
        else:
            message = _("An application received after %(day)s must be refused.")
        return message % {"day": show(self.timetable.apply_by)}

    def clean(self) -> dict[str, Any]:
        self.cleaned_data.pop("when", None)
        return self.cleaned_data | {"issue": self.timetable.issue, "day": self.timetable.date}


class AcceptanceForm(form_for(Application, ["late_decision", "contract", "pays_on"])):  # type: ignore[misc]
    def prepare(self) -> None:
        self.panels = [Facts("", [(each.label, each.new) for each in sale_figures(self.subject)])]
        self.fields["pays_on"].help_text = PAYS_ON_HINT
        self.fields["late_decision"].required = True
        if not is_late(self.subject):
            del self.fields["late_decision"]
        if self.subject.issue.buyback_payment_day_fixed:
            del self.fields["pays_on"]


class OriginalForm(ActionForm):
    day = forms.DateField(label=_("original received on"))

    def prepare(self) -> None:
        self.initial["day"] = self.actor.today


def _field(name: str, **options: Any) -> Any:
    return Application._meta.get_field(name).formfield(**options)  # type: ignore[union-attr]


class DealForm(ActionForm):
    issue = autocomplete(Buyback, "issue")
    account = autocomplete(Application, "account", help_text=_("Type a name, UNP or number."))
    day = forms.DateField(label=_("buyback date"))
    quantity = _field("quantity")
    price = _field(
        "agreed_price",
        help_text=_(
            "In the currency of the nominal, with the accrued income. Leave it empty for the"
            " current price."
        ),
    )
    contract = _field("contract", required=True)
    pays_on = _field("pays_on", help_text=PAYS_ON_HINT)
