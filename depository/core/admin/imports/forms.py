from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.admin.imports.choice_forms import ColumnsForm
from depository.core.imports import reports
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Notice

__all__ = ["ColumnsForm", "ConfirmForm", "SheetForm", "UploadForm"]


class UploadForm(ActionForm):
    """A kind of import with options adds a field for each, under the option's name."""

    file = forms.FileField(
        label=_("file"),
        help_text=_(
            "Excel, ODS, CSV, DBF or a table in Word, up to 100 MB."
            " Titles, totals and signatures may stay."
        ),
    )


class ConfirmForm(ActionForm):
    fingerprint = forms.CharField(widget=forms.HiddenInput)

    def prepare(self) -> None:
        self.initial.setdefault("fingerprint", self.subject.fingerprint)
        layout = self.subject.layout
        doubts = list(reports.unconfirmed(self.subject))
        if layout.get("choices", {}).get("recalled"):
            recalled = _("As for an earlier file. %(what)s: %(value)s")
            doubts += (recalled % {"what": x, "value": y} for x, y in layout["choices_in_words"])
        self.panels = [Notice(capfirst(each)) for each in doubts]
        if doubts:
            self.fields["is_harmless"] = forms.BooleanField(
                label=_("I have checked the above: nothing that matters is left out or changed"),
                error_messages={
                    "required": _("Tick this, or go back and say how to read the file.")
                },
            )

    def clean(self) -> dict[str, Any]:
        return {"fingerprint": self.cleaned_data.get("fingerprint")}


class SheetForm(ActionForm):
    sheet = forms.ChoiceField(label=_("sheet"), widget=forms.RadioSelect)

    def prepare(self) -> None:
        field: Any = self.fields["sheet"]
        field.choices = [(name, name) for name in self.subject.layout["sheets"]]
        self.initial["sheet"] = self.subject.layout["sheet"]
