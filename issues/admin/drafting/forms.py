import re
from collections.abc import Iterator
from typing import Any

from django import forms
from django.core.files.base import ContentFile
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.pages.forms import ActionForm
from depository.core.refusals import Problem, Refusal
from issues.admin.drafting.conditions import applies
from issues.admin.drafting.fields import as_typed, term_fields
from issues.bonds.generating import period_ends, table_of_periods
from issues.decisions.checks import checked, wrong_totals
from issues.decisions.codes import proposed_code
from issues.decisions.files import LARGEST_MB, MOST_CHARACTERS
from issues.decisions.findings import RECORD_RULE, UNREAD, Finding, Findings
from issues.decrees import current_calendar
from issues.models import Issue, IssueDraft
from issues.terms.checks import warnings_in
from issues.terms.keys import AT_WILL_TABLE, PERIODS, Terms

MONTHS, FIRST_END = "generate.months", "generate.first_end"
DOUBTS_SETTLED = "doubts_settled"
WHOLE_TERM = 1200  # months
SERVICE_KEYS = ("serviced_from", "is_paid_elsewhere")
FREQUENCIES = [
    (3, _("every quarter")),
    (1, _("every month")),
    (6, _("every six months")),
    (12, _("every year")),
    (WHOLE_TERM, _("once, at maturity")),
]


class DecisionForm(ActionForm):
    file = forms.FileField(
        label=_("the decision's file"),
        required=False,
    )
    text = forms.CharField(
        label=_("or paste its text, or only its table of periods"),
        required=False,
        max_length=MOST_CHARACTERS,
        widget=forms.Textarea(attrs={"rows": 8}),
    )

    def prepare(self) -> None:
        hint = _("DOCX, a PDF with text, or TXT, up to %(limit)s MB.")
        self.fields["file"].help_text = hint % {"limit": LARGEST_MB}
        # The browser would cut a longer text short without a word.
        del self.fields["text"].widget.attrs["maxlength"]

    def clean(self) -> dict[str, Any]:
        file, text = self.cleaned_data.get("file"), self.cleaned_data.get("text")
        if "empty" in self.data or self.errors:
            return {"decision": None}
        if bool(file) == bool(text):
            raise forms.ValidationError(_("Choose a file or paste the text: one of the two."))
        name = _("pasted text")
        return {"decision": file or ContentFile(str(text).encode(), f"{name}.txt")}


def paid_elsewhere_field() -> forms.BooleanField:
    return forms.BooleanField(
        label=_("another depositary makes the payments before our service"), required=False
    )


class ServicingForm(ActionForm):
    serviced_from = forms.DateField(
        label=_("serviced from"),
        help_text=_(
            "Registers and lists are formed by themselves for record dates from this day."
            " With a past date that happens at once, before you can load old transfers."
        ),
    )
    is_paid_elsewhere = paid_elsewhere_field()

    def prepare(self) -> None:
        self.initial = {"serviced_from": self.actor.today}
        if not self.is_bound:  # the clerk reads the question before answering it
            self.fields["is_paid_elsewhere"].widget = forms.HiddenInput()


class TermsForm(ServicingForm):
    """All the terms of a draft, which is the subject. Fields are named by their keys."""

    def prepare(self) -> None:
        self.findings = Findings.unpacked(self.subject.findings)
        self.term_fields = term_fields()
        self.fields |= self.term_fields
        for key in SERVICE_KEYS if self.subject.part_of else ():
            del self.fields[key]
        self.fields[MONTHS] = forms.TypedChoiceField(
            label=_("income is paid"), choices=FREQUENCIES, coerce=int, required=False
        )
        self.fields[FIRST_END] = forms.DateField(
            label=_("end of the first period"),
            required=False,
            help_text=_("If empty, periods are counted from the start of placement."),
        )
        self.fields[DOUBTS_SETTLED] = forms.BooleanField(
            label=_("I have read these passages, and the terms agree with them"), required=False
        )
        self.doubts = self.findings.shown(UNREAD)
        if index := self.findings.value("coupon.index"):
            field: Any = self.fields["coupon.index"]
            field.choices = ({index: index} | dict(field.choices)).items()
        self.terms: Terms | None = None
        self.warnings: list[Problem] = []
        self.initial = self.subject.typed or self._drafted()

    def _drafted(self) -> dict[str, Any]:
        values = self.findings.settled()
        values |= {"code": proposed_code(values), "serviced_from": self.actor.today}
        return {
            key: as_typed(self.fields[key], value)
            for key, value in values.items()
            if key in self.fields
        }

    def typed(self) -> dict[str, Any]:
        """The fields as they were sent, in a form that can be stored and bound again."""

        def storable(sent: Any) -> Any:
            if isinstance(sent, list):
                return [storable(each) for each in sent]
            return sent.replace("\0", "") if isinstance(sent, str) else sent

        sent = {name: self[name].data for name in self.fields}
        return {name: storable(value) for name, value in sent.items() if value is not None}

    @property
    def doubts_field(self) -> forms.BoundField:
        return self[DOUBTS_SETTLED]

    def applies(self, key: str) -> bool:
        return applies(key, lambda other: self[other].value())

    def values(self) -> dict[str, Any]:
        """The terms that are filled in and readable."""
        return {
            key: value
            for key, value in self.cleaned_data.items()
            if key in self.term_fields and self.is_filled(key, value)
        }

    def is_filled(self, key: str, value: Any) -> bool:
        """An unticked box says nothing, but a chosen “no” does."""
        is_asked = isinstance(self.fields[key], forms.NullBooleanField)
        return value is not None if is_asked else not is_empty(value)

    def clean(self) -> dict[str, Any]:
        # What is left in a hidden field is neither a term nor an error.
        for key in self.term_fields:
            if not self.applies(key):
                self.cleaned_data.pop(key, None)
                self.errors.pop(key, None)
        values = self.values()
        if self.errors:
            problems = list(wrong_totals(values))
        else:
            self.terms, problems = checked(values)
        if problems := [*problems, *_conflicts(values, self.subject)]:
            self.show_refusal(Refusal.of(problems))
        self.doubts = [*self.findings.shown(UNREAD), *_overruled(self.findings, values)]
        if self.doubts and not self.cleaned_data.get(DOUBTS_SETTLED):
            self.add_error(DOUBTS_SETTLED, _("Read the passages, and tick the box."))
        if self.terms and not self.errors:
            twins = _twins(self.terms, self.subject)
            self.warnings = [*twins, *warnings_in(self.terms, current_calendar())]
        return self.cleaned_data

    def show_refusal(self, refusal: Refusal) -> None:
        for problem in refusal.problems:
            key = re.sub(r"\[.*", "", problem.column or problem.field)
            key = "placement.start" if key == "placement" else key
            self.add_error(key if key in self.fields else None, capfirst(problem.message))

    def generated_table(self) -> str:
        """The table for the dates and the rule in the form, which has been validated."""
        start, maturity, rule, months, first_end = (
            self.cleaned_data.get(key)
            for key in ("placement.start", "maturity", RECORD_RULE, MONTHS, FIRST_END)
        )
        if not (start and maturity and months and start < maturity and rule in range(401)):
            message = _("first enter the start of placement, a later maturity, and the record rule")
            raise Refusal.of([Problem("bad_value", str(message), column=MONTHS)])
        if FIRST_END in self.errors or (first_end and not start < first_end <= maturity):
            message = _("the first period must end after placement starts, and by maturity")
            raise Refusal.of([Problem("bad_value", str(message), column=FIRST_END)])
        ends = period_ends(start, maturity, months, first_end)
        rows = table_of_periods(start, ends, rule or 0, current_calendar())
        return as_typed(self.fields[PERIODS], rows)


def is_empty(value: Any) -> bool:
    return value is None or value is False or value in ("", [])


def _overruled(findings: Findings, values: dict[str, Any]) -> Iterator[Finding]:
    """The passages that call the bond indexed or discount, where the terms do not."""
    if "indexation.series" not in values and UNREAD not in findings:
        yield from findings.shown("indexation.series")
    if values.get("coupon.type") != Issue.CouponType.DISCOUNT:
        kinds = findings.shown("coupon.type")
        yield from (each for each in kinds if each.value == Issue.CouponType.DISCOUNT)


def _twins(terms: Terms, draft: IssueDraft) -> Iterator[Problem]:
    same = Issue.objects.filter(issuer__unp=terms.issuer.unp, number=terms.issue.number)
    for issue in same.exclude(drafts=draft):
        message = _("the issuer's issue no. %(number)s is already on file as %(code)s")
        yield Problem("check_terms", message % {"number": issue.number, "code": issue.code})


def _conflicts(values: dict[str, Any], draft: IssueDraft) -> Iterator[Problem]:
    if AT_WILL_TABLE not in values and any(key.startswith(AT_WILL_TABLE) for key in values):
        message = _("tick this, or clear the days of early redemption below")
        yield Problem("bad_terms", str(message), column=AT_WILL_TABLE)
    if draft.is_open and Issue.objects.filter(code=values.get("code")).exists():
        yield Problem("bad_terms", str(_("another issue has this code")), column="code")
