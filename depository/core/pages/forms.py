"""Plain forms in Unfold's clothes. They only read input; the rules are in the operations."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from unfold import widgets

from depository.core.actors import Actor
from depository.core.dates import EARLIEST_DATE, LATEST_DATE
from depository.core.names import on_one_line, without_controls
from depository.core.refusals import Refusal


class ActionForm(forms.Form):
    """`subject` is the record whose page the clerk came from, if any."""

    def __init__(self, *args: Any, actor: Actor, subject: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.actor, self.subject = actor, subject
        self.prepare()
        for field in self.fields.values():
            field.label = capfirst(field.label)
            _dress(field)
            _drop_controls(field)

    def prepare(self) -> None:
        """Adjusts fields and initial values to the actor and the subject."""

    def show_refusal(self, refusal: Refusal) -> None:
        for problem in refusal.problems:
            text = str(problem)
            field = problem.field if problem.field in self.fields else None
            self.add_error(field, text if problem.source else capfirst(text))


class ReasonForm(ActionForm):
    reason = forms.CharField(label=_("reason"), max_length=500, widget=forms.Textarea)


class GroundForm(ActionForm):
    ground = forms.CharField(label=_("ground"), max_length=300)


class DayForm(ActionForm):
    day = forms.DateField(label=_("date"))

    def prepare(self) -> None:
        self.initial = {"day": self.actor.today}


def form_for(model: type[models.Model], names: list[str]) -> type[ActionForm]:
    """A form of the model's fields, filled in from the subject if that is such a record."""

    def prepare(form: ActionForm) -> None:
        if isinstance(form.subject, model):
            form.initial = {name: getattr(form.subject, name) for name in names} | {**form.initial}

    fields = forms.fields_for_model(model, names)
    for name, field in fields.items():
        # A model's own limits are otherwise checked only by a ModelForm.
        limits: Any = model._meta.get_field(name)
        field.validators += [each for each in limits.validators if each not in field.validators]
    return type(f"{model.__name__}Form", (ActionForm,), {**fields, "prepare": prepare})


class _SearchBox(AutocompleteSelect):
    def format_value(self, value: Any) -> Any:
        """Django would look up whatever was sent, and fail on what cannot be a key."""
        return [each for each in super().format_value(value) or () if is_id(each)]


def is_id(text: str) -> bool:
    return text.isdecimal() and len(text) < 19


def autocomplete(model: type[models.Model], name: str, **options: Any) -> forms.ModelChoiceField:
    """A search box for the foreign key `model.name`, in place of a drop-down of every row."""
    key: Any = model._meta.get_field(name)
    return forms.ModelChoiceField(
        key.related_model._default_manager.complex_filter(key.get_limit_choices_to()),
        widget=_SearchBox(key, admin.site),
        **{"label": key.verbose_name, **options},
    )


def _drop_controls(field: forms.Field) -> None:
    """Pasted text brings invisible characters along. They go before the field's own checks."""
    if not isinstance(field, forms.CharField) or isinstance(field.widget, forms.PasswordInput):
        return
    read = field.to_python
    clean = without_controls if isinstance(field.widget, forms.Textarea) else on_one_line

    def to_python(value: Any) -> Any:
        # Django itself refuses a null character.
        return read(clean(value) if isinstance(value, str) and "\0" not in value else value)

    field.to_python = to_python  # type: ignore[method-assign]


def _dress(field: forms.Field) -> None:
    plain = field.widget
    if isinstance(field, forms.DateField):
        field.validators += [MinValueValidator(EARLIEST_DATE), MaxValueValidator(LATEST_DATE)]
    if isinstance(plain, forms.DateInput):
        # Text, not the browser's picker, whose order of day and month follows the browser.
        plain.attrs |= {"placeholder": _("DD.MM.YYYY"), "autocomplete": "off"}
    if isinstance(plain, forms.TimeInput):
        plain.format = "%H:%M"
    if isinstance(plain, AutocompleteSelect) or plain.is_hidden:
        return
    if isinstance(plain, forms.RadioSelect | forms.CheckboxSelectMultiple):
        plain.attrs["class"] = "choices"
    elif isinstance(plain, forms.CheckboxInput):
        plain.attrs["class"] = " ".join(widgets.CHECKBOX_CLASSES)
    elif isinstance(plain, forms.FileInput):
        plain.attrs["class"] = "file-input"
    elif isinstance(plain, forms.Select):
        plain.attrs["class"] = "select-input"
    elif isinstance(plain, forms.Textarea):
        plain.attrs["class"] = " ".join(widgets.TEXTAREA_CLASSES)
        plain.attrs["rows"] = 3 if plain.attrs["rows"] == "10" else plain.attrs["rows"]
    else:
        plain.attrs["class"] = " ".join(widgets.INPUT_CLASSES)
