"""A form for each step of a takeover, filled in as the step was left."""

import re
from datetime import date
from typing import Any

from django import forms
from django.core.files.base import ContentFile
from django.utils.html import escape
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.admin.imports import UploadForm
from depository.core.display import show
from depository.core.identifiers import compact
from depository.core.imports import reports
from depository.core.pages.forms import ActionForm, form_for
from depository.core.pages.panels import Notice
from holders import service
from holders.ledger.planning import MOST_BONDS
from issues.admin.drafting.forms import paid_elsewhere_field
from issues.models import Issue, RateSeries
from issues.pricing import schedule_in
from issues.terms.storing import checked_terms
from payments.models import Payer, PayerAccount, Takeover
from payments.takeover import package, summary

NUMBERS = ["registration_number", "isin", "code", "issuer_account"]
SPREADSHEET = UploadForm.base_fields["file"].help_text


def _file_on_record(takeover: Takeover, kind: str, series: str = "") -> str:
    """A help text. Django shows it as markup, and the name is the user's."""
    file = takeover.files.filter(kind=kind, series=series).first()
    return escape(_("Given so far: %(name)s.") % {"name": file.name}) if file else ""


class TermsSourceForm(ActionForm):
    file = forms.FileField(
        label=_("decision, terms file or package"),
        required=False,
        help_text=_(
            "The decision as DOCX, PDF with text or TXT; a terms file (TOML); or the ZIP package"
            " from a depositary that uses this program. With no file, you type the terms."
        ),
    )


class NumbersForm(form_for(Issue, NUMBERS)):  # type: ignore[misc]
    ground = forms.CharField(
        label=_("ground"),
        max_length=300,
        help_text=_("The contract or act, and the depositary that the issue comes from."),
    )

    def prepare(self) -> None:
        issue = checked_terms(self.subject.terms).issue
        self.initial = {name: getattr(issue, name) for name in NUMBERS}
        self.initial["ground"] = self.subject.ground
        self.fields["registration_number"].required = True
        self.fields["isin"].help_text = _("Leave it empty if the issue has none.")
        self.fields["code"].help_text = _("The issue's short name in this program.")
        self.fields["issuer_account"].help_text = _("If empty, one is opened.")

    def clean_isin(self) -> str:
        return compact(self.cleaned_data["isin"])


class FirstPaymentForm(ActionForm):
    period = forms.TypedChoiceField(label=_("the first payment that we make"), coerce=int)
    balances_on = forms.DateField(
        label=_("date of the list of holders"),
        required=False,
        help_text=_(
            "Usually left empty. It is then this payment's record date, or today if that is still"
            " ahead; a package brings its own date."
        ),
    )
    is_paid_elsewhere = paid_elsewhere_field()

    def prepare(self) -> None:
        takeover, schedule = self.subject, schedule_in(checked_terms(self.subject.terms))
        field: Any = self.fields["period"]
        field.choices = [(x.number, capfirst(service.period_in_words(x))) for x in schedule]
        coming = next((x for x in schedule if x.payment_date >= self.actor.today), schedule[-1])
        self.initial = {"period": takeover.first_period or coming.number}
        if takeover.balances_on:
            field.help_text = _("The balances are now dated %(day)s.") % {
                "day": show(takeover.balances_on)
            }
        if not self.is_bound:  # the clerk reads the question before answering it
            self.fields["is_paid_elsewhere"].widget = forms.HiddenInput()


class PayerForm(ActionForm):
    """Cleans to `payer` and `accounts`."""

    payer = forms.ChoiceField(label=_("who pays"), choices=Payer.choices, widget=forms.RadioSelect)

    def prepare(self) -> None:
        terms = checked_terms(self.subject.terms)
        self.currencies = terms.issue.currencies
        self.initial = {"payer": self.subject.payer or Payer.ISSUER}
        given = {account.get("currency"): account for account in self.subject.accounts}
        self.on_file = {
            Payer.ISSUER: PayerAccount.objects.filter(issuer__unp=terms.issuer.unp),
            Payer.DEPOSITARY: PayerAccount.objects.filter(issuer=None),
        }
        for currency in self.currencies:
            for key, length in (("iban", 42), ("bic", 11)):
                self.fields[f"{key}_{currency}"] = forms.CharField(
                    label=f"{key.upper()} ({currency})",
                    max_length=length,
                    required=False,
                    initial=given.get(currency, {}).get(key),
                )
            known = [
                f"{account.issuer or _('Depositary')}: {account.iban}"
                for accounts in self.on_file.values()
                for account in accounts.filter(currency=currency)
            ]
            if known:
                hint = _("Leave it empty to keep the account on file. %(accounts)s")
                self.fields[f"iban_{currency}"].help_text = escape(hint % {"accounts": show(known)})

    def clean(self) -> dict[str, Any]:
        typed, accounts = self.cleaned_data, []
        for currency in self.currencies:
            bank = {key: typed.get(f"{key}_{currency}", "") for key in ("iban", "bic")}
            if any(bank.values()):
                accounts.append({"currency": currency, **bank})
        payer = typed.get("payer")
        if payer and not (accounts or self.on_file[payer].filter(currency__in=self.currencies)):
            message = _("Give the account that the money will leave.")
            self.add_error(f"iban_{self.currencies[0]}", message)
        return {"payer": payer, "accounts": accounts}


class RatesForm(ActionForm):
    """Cleans to `tables`: by series, a file and the day through which it is complete."""

    def prepare(self) -> None:
        self.series = package.series_of(checked_terms(self.subject.terms).issue)
        for code in self.series:
            series = RateSeries.objects.filter(code=code).first() or RateSeries(code=code)
            latest = series.rates.order_by("date").last() if series.pk else None
            on_file = str(_("No value is on file."))
            if latest:
                on_file = _("The latest on file is of %(day)s.") % {"day": show(latest.date)}
            self.fields[f"file_{code}"] = forms.FileField(
                label=_("%(series)s: a table of dates and values") % {"series": series},
                required=False,
                help_text=f"{on_file} {_file_on_record(self.subject, 'rates', code)}",
            )
            self.fields[f"typed_{code}"] = forms.CharField(
                label=_("or type them, one to a line"),
                required=False,
                max_length=100_000,
                widget=forms.Textarea(attrs={"placeholder": "15.04.2024; 3,2705"}),
            )
            if not series.is_currency:
                self.fields[f"until_{code}"] = forms.DateField(
                    label=_("known through"),
                    required=False,
                    initial=self.actor.today,
                    help_text=_("For an index: the day through which no change of it is missing."),
                )

    def clean(self) -> dict[str, Any]:
        tables: dict[str, tuple[Any, date | None]] = {}
        for code in self.series:
            file, typed, until = (
                self.cleaned_data.get(f"{key}_{code}") for key in ("file", "typed", "until")
            )
            if file and typed:
                self.add_error(
                    f"typed_{code}", _("Choose a file or paste the text: one of the two.")
                )
            elif typed:
                rows = (
                    re.sub(r"\s*[;\t]\s*|\s+", ";", x.strip(), count=1) for x in typed.splitlines()
                )
                text = "\n".join(["date;rate", *rows])
                tables[code] = (ContentFile(text.encode(), f"{code}.csv"), until)
            elif file:
                tables[code] = (file, until)
        return {"tables": tables}


class HoldersForm(ActionForm):
    file = forms.FileField(label=_("list of holders"), required=False)
    placed = forms.IntegerField(
        label=_("bonds placed, by the previous depositary's act"),
        min_value=0,
        max_value=MOST_BONDS,
        help_text=_(
            "All that holders have, encumbered ones included, and those that the issuer has bought"
            " back. The list must add up to this."
        ),
    )

    def prepare(self) -> None:
        self.initial = {"placed": self.subject.placed}
        self.fields["file"].help_text = f"{SPREADSHEET} {_file_on_record(self.subject, 'holders')}"


class OwedForm(ActionForm):
    file = forms.FileField(label=_("table of the money still owed"), required=False)
    is_nothing = forms.BooleanField(label=_("nothing is owed for earlier payments"), required=False)

    def prepare(self) -> None:
        columns = _("Columns: depo account, date or period, income, and any nominal or penalty.")
        self.fields["file"].help_text = f"{columns} {_file_on_record(self.subject, 'owed')}"

    def clean(self) -> dict[str, Any]:
        file = self.cleaned_data.get("file")
        if not self.errors and bool(file) == self.cleaned_data["is_nothing"]:
            raise forms.ValidationError(_("Choose a file, or tick that nothing is owed."))
        return {"file": file}


class PrefixForm(ActionForm):
    number_prefix = forms.RegexField(
        r"^[A-Z1-9][A-Z0-9./-]*$",
        label=_("prefix"),
        max_length=10,
        help_text=_("Capital Latin letters, digits and hyphens. With “D-”, 0012 becomes D-0012."),
    )

    def prepare(self) -> None:
        self.initial = {"number_prefix": self.subject.prefix or "D-"}


class SendForm(ActionForm):
    seen_round = forms.IntegerField(widget=forms.HiddenInput)

    def prepare(self) -> None:
        self.initial.setdefault("seen_round", self.subject.round)
        self.panels = [
            Notice(f"{file.name} · {doubt}")
            for file in self.subject.files.all()
            for doubt in reports.unconfirmed(file.as_import())
        ]
        self.panels += [Notice(note) for note in summary.notes(self.subject)]
        if self.panels:
            self.fields["is_harmless"] = forms.BooleanField(
                label=_("I have checked the above: nothing that matters is left out or changed")
            )

    def clean(self) -> dict[str, Any]:
        return {"seen_round": self.cleaned_data.get("seen_round")}
