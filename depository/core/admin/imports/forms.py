from collections import Counter
from typing import Any

from django import forms
from django.utils.html import escape
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.imports.resources import kinds
from depository.core.pages.forms import ActionForm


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


class SheetForm(ActionForm):
    sheet = forms.ChoiceField(label=_("sheet"), widget=forms.RadioSelect)

    def prepare(self) -> None:
        field: Any = self.fields["sheet"]
        field.choices = [(name, name) for name in self.subject.layout["sheets"]]
        self.initial["sheet"] = self.subject.layout["sheet"]


class ColumnsForm(ActionForm):
    """A drop-down for each column of the file. Cleans to `columns`: a key by title."""

    def prepare(self) -> None:
        known = kinds()[self.subject.kind].fields
        choices = [
            ("", _("— do not read —")),
            *((key, capfirst(each.title)) for key, each in known.items()),
        ]
        self.titles = {}
        for heading in self.subject.layout["headings"]:
            name = f"column_{heading['index']}"
            self.titles[name] = heading["title"]
            example = _("For example: %(value)s") % {"value": heading["example"]}
            self.fields[name] = forms.ChoiceField(
                label=heading["title"],
                choices=choices,
                initial=heading["key"],
                required=False,
                # Django shows a help text as markup, and this one is from the file.
                help_text=escape(example) if heading["example"] else "",
            )

    def clean(self) -> dict[str, Any]:
        keys = dict(self.cleaned_data)
        uses = Counter(filter(None, keys.values()))
        for name, key in keys.items():
            if uses[key] > 1:
                self.add_error(name, _("Only one column can be read as this."))
        return {"columns": {self.titles[name]: key for name, key in keys.items()}}
