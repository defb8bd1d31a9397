"""The form of a depo order, which has only the fields that its kind needs."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.text import capfirst, format_lazy
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.pages.forms import ActionForm, autocomplete
from holders.ledger.planning import MOST_BONDS
from holders.models import Encumbrance, Order
from holders.models.encumbrances import with_counts
from holders.orders import scans
from holders.orders.kinds import PARTICULARS, SHAPES

Kind = Order.Kind

_LORO = _("correspondent (LORO) account")
_LABELS: dict[str, dict[str, Any]] = {
    Kind.TO_DEPOSITARY: {"to_account": _LORO},
    Kind.FROM_DEPOSITARY: {"from_account": _LORO},
    Kind.PLEDGE: {"beneficiary": _("pledgee"), "ground": _("pledge contract")},
    Kind.ARREST: {"beneficiary": _("who imposed the arrest"), "encumbrance": _("bonds to arrest")},
}


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class ScansField(forms.FileField):
    widget = _SeveralFiles(attrs={"accept": ",".join(scans.SIGNATURES)})

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        return list(data or [])  # the operation checks them


class EncumbranceField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return _("%(name)s (%(left)s left)") % {"name": obj, "left": show(obj.left)}


class OrderForm(ActionForm):
    kind = forms.ChoiceField(label=_("operation"), choices=Kind.choices)
    issue = autocomplete(Order, "issue")
    date = forms.DateField(label=_("date"))
    from_account = autocomplete(Order, "from_account")
    section = forms.ChoiceField(label=_("from section"))
    encumbrance = EncumbranceField(Encumbrance.objects.none(), label=_("encumbrance"))
    to_account = autocomplete(Order, "to_account")
    quantity = forms.IntegerField(label=_("number of bonds"), min_value=1, max_value=MOST_BONDS)
    unpaid = forms.BooleanField(
        label=_("not yet paid for"), help_text=_("They stay blocked until they are marked paid.")
    )
    beneficiary = forms.CharField(max_length=300)
    ground = forms.CharField(label=_("ground"), max_length=300)
    number = forms.CharField(
        label=_("order number"),
        max_length=40,
        required=False,
        help_text=_("Leave it empty to have a number given."),
    )
    scans = ScansField(
        label=_("scans"),
        required=False,
        help_text=format_lazy(
            _("PDF, JPEG, PNG or TIFF: up to {files} files of {size} MB each."),
            files=scans.MOST_SCANS,
            size=scans.LARGEST_MB,
        ),
    )

    class Media:
        js = ["depository/order.js"]

    def prepare(self) -> None:
        given: Any = self.data if self.is_bound else self.initial
        kind = given.get("kind") if given.get("kind") in SHAPES else Kind.SALE
        self.initial = {"date": self.actor.today, **self.initial, "kind": kind}
        shape, fields = SHAPES[kind], dict[str, Any](self.fields)
        for name in ("issue", "from_account", "to_account", "encumbrance"):
            self.initial[name] = _id(self.initial.get(name))
        fields["section"].choices = [(each.value, each.label) for each in shape.sections]
        fields["encumbrance"].queryset = with_counts(Encumbrance.objects.all()).filter(
            left__gt=0,
            kind__in=shape.draws_on,
            issue=_id(given.get("issue")) or 0,
            account=_id(given.get("from_account")) or 0,
        )
        if kind == Kind.ARREST:
            fields["encumbrance"].empty_label = capfirst(_("free, then reserved"))
        if "to_account" not in shape.fields:
            fields["from_account"].label = _("depo account")
        for name, label in _LABELS.get(kind, {}).items():
            fields[name].label = label
        for name in PARTICULARS:
            fields[name].required = name not in shape.may_have
            if name not in shape.fields:
                del self.fields[name]

    def draft(self) -> Order | None:
        """An unsaved order of the fields that are sound so far, given an issue and a date."""
        self.is_valid()
        known = {name: value for name, value in self.cleaned_data.items() if name != "scans"}
        if {"kind", "issue", "date"} <= known.keys():
            return Order(**{"quantity": 0, **known})
        return None


def _id(text: object) -> int | None:
    """A record's id from the address or the form, where anything may stand."""
    is_id = isinstance(text, str) and text.isascii() and text.isdigit() and len(text) < 18
    return int(str(text)) if is_id else None
