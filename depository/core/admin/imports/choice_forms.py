"""The forms in which the clerk says how a file is to be read. Each cleans to the new `choices`."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.html import escape
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.imports import flow
from depository.core.imports.choices import in_effect, key_of
from depository.core.imports.resources import SheetResource
from depository.core.pages.forms import ActionForm
from depository.core.refusals import Problem, Refusal
from depository.core.tables.reading import Answer, Column
from depository.core.tables.reading.choices import SEEN, RowSet
from depository.core.tables.reading.columns import Fit
from depository.core.tables.reading.leftovers import Standing
from depository.core.tables.reading.result import quoted

Heading = dict[str, Any]
LEAVE_OUT = "-"


def samples_of(heading: Heading) -> list[str]:
    return heading.get("samples") or ([heading["example"]] if heading["example"] else [])


def _offers(column: Column) -> list[tuple[str, Any]]:
    offered = column.offers() if column.offers else {}
    return [(value, capfirst(label)) for value, label in offered.items()]


class ChoiceForm(ActionForm):
    def prepare(self) -> None:
        self.choices = in_effect(self.subject)
        self.columns = {column.key: column for column in self.resource().columns()}
        self.headings: dict[str, Heading] = {
            "_".join(map(str, ("column", *filter(None, [each.get("table")]), each["index"]))): each
            for each in self.subject.layout["headings"]
        }
        self.add_fields()

    def resource(self) -> SheetResource:
        return flow.resource_of(self.subject, self.actor)

    def add_fields(self) -> None:
        raise NotImplementedError

    def select(
        self, name: str, label: Any, choices: list[Any], initial: str = "", hint: str = ""
    ) -> None:
        # Django shows a help text as markup, and these are from the file.
        self.fields[name] = forms.ChoiceField(
            label=label, choices=choices, initial=initial, required=False, help_text=escape(hint)
        )

    def keys(self) -> list[tuple[str, Any]]:
        return [(key, capfirst(column.title)) for key, column in self.columns.items()]


class ColumnsForm(ChoiceForm):
    """A drop-down for each column of the file. Cleans to `columns`: a key by title."""

    def add_fields(self) -> None:
        for name, heading in self.headings.items():
            is_doubtful = heading.get("standing") == Standing.DOUBTFUL
            undecided = [(SEEN, _("— not decided —"))] if is_doubtful else []
            samples = samples_of(heading)
            self.select(
                name,
                heading["title"],
                [*undecided, ("", _("— do not read —")), *self.keys()],
                SEEN if is_doubtful else heading["key"],
                _("For example: %(value)s") % {"value": quoted(samples)} if samples else "",
            )

    def clean(self) -> dict[str, Any]:
        keys = dict(self.cleaned_data)
        uses = Counter((self.headings[name].get("table"), key) for name, key in keys.items())
        columns = {}
        for name, key in keys.items():
            heading = self.headings[name]
            if key in self.columns and uses[heading.get("table"), key] > 1:
                self.add_error(name, _("Only one column can be read as this."))
            # Passing over a column does not answer a doubt that has not been put yet.
            is_passed_over = not (key or heading["key"]) and heading["fit"] != Fit.CHOSEN
            is_doubtful = heading.get("standing") == Standing.DOUBTFUL
            columns[heading["title"]] = SEEN if is_passed_over and not is_doubtful else key
        return {"columns": columns}


class QuestionsForm(ChoiceForm):
    """A drop-down of answers for each question of the preview."""

    def add_fields(self) -> None:
        self.answers: dict[str, dict[str, Answer]] = {}
        for number, question in enumerate(self.subject.layout.get("questions", ())):
            name, problem = f"question_{number}", Problem(**question["problem"])
            self.answers[name] = {}
            options: list[Any] = [("", _("— not decided —"))]
            for answer in (Answer(*each) for each in question["answers"]):
                completed = self._completed(answer)
                # An answer goes by what it does, so one sent from an outdated page is refused.
                listed = {f"{each.option} {each.argument}".strip(): each for each in completed}
                self.answers[name] |= listed
                labels = [(value, each.label) for value, each in listed.items()]
                options += [(answer.label, labels)] if answer.is_open else labels
            row = _("row %(row)s") % {"row": problem.row} if problem.row else ""
            place = ", ".join(filter(None, (problem.column, row))) or _("sheet")
            self.select(name, place, options, hint=capfirst(problem.message))

    def _completed(self, answer: Answer) -> list[Answer]:
        if not answer.is_open:
            return [answer]
        values = self.keys() if answer.option == "column" else _offers(self.columns[key_of(answer)])
        return [Answer(label, answer.option, answer.argument + value) for value, label in values]

    def clean(self) -> dict[str, Any]:
        choices = self.choices
        for name, value in self.cleaned_data.items():
            if answer := self.answers[name].get(value):
                choices = choices.with_option(answer.option, answer.argument)
        if choices is self.choices and not self.errors:
            raise forms.ValidationError(_("Answer at least one question."))
        return {"choices": choices}


class ValuesForm(ChoiceForm):
    """A drop-down for each value of the columns that hold few."""

    def add_fields(self) -> None:
        self.typed: dict[str, tuple[str, str]] = {}
        found = {key: list(matches) for key, matches in self.choices.values.items()}
        for heading in self.headings.values():
            found.setdefault(heading["key"], []).extend(heading.get("values", ()))
        for key, column in self.columns.items():
            matches = self.choices.values.get(key, {})
            offers = _offers(column) if key in found else []
            for typed in filter(None, dict.fromkeys(found[key])) if offers else ():
                name = f"value_{len(self.typed)}"
                self.typed[name] = key, typed
                self.select(
                    name,
                    f"{column.title}: {quoted([typed])}",
                    [("", _("— as typed —")), *offers, (LEAVE_OUT, _("— leave the rows out —"))],
                    matches.get(typed) or (LEAVE_OUT if typed in matches else ""),
                )

    def clean(self) -> dict[str, Any]:
        values: dict[str, dict[str, str]] = {}
        for name, meant in self.cleaned_data.items():
            key, typed = self.typed[name]
            if meant:
                values.setdefault(key, {})[typed] = "" if meant == LEAVE_OUT else meant
        return {"choices": replace(self.choices, values=values)}


class ConstantsForm(ChoiceForm):
    def add_fields(self) -> None:
        read = {heading["key"] for heading in self.headings.values()}
        for key, column in self.columns.items():
            given = self.choices.constants.get(key, "")
            if offers := _offers(column):
                self.select(key, column.title, [("", "—"), *offers], given)
            elif given or (
                column.required and not (column.anchor or column.replaced_by or key in read)
            ):
                self.fields[key] = forms.CharField(
                    label=column.title, initial=given, required=False, max_length=300
                )

    def clean(self) -> dict[str, Any]:
        constants = {key: value for key, value in self.cleaned_data.items() if value}
        for key, value in constants.items():
            try:
                self.columns[key].parse(value)
            except Refusal as refusal:
                self.add_error(key, capfirst(refusal.problems[0].message))
        return {"choices": replace(self.choices, constants=constants)}


class RowsForm(ChoiceForm):
    no_header = forms.BooleanField(label=_("the table has no header"), required=False)
    skip_rows = forms.CharField(
        label=_("leave out these rows"),
        help_text=_("By their numbers in the file, as in 5, 7-9."),
        required=False,
        max_length=2000,
    )
    join_rows = forms.CharField(
        label=_("join these rows to the one above"),
        help_text=_("For a name or an address that runs on in the next row."),
        required=False,
        max_length=2000,
    )

    def add_fields(self) -> None:
        choices = self.choices
        # Rows that an answer named by a mark, such as struck ones, stay as they are.
        self.listed = {name: RowSet(getattr(choices, name)) for name in ("skip_rows", "join_rows")}
        self.initial = {name: rows.numbers() for name, rows in self.listed.items()}
        self.initial["no_header"] = choices.no_header
        if not any(column.wraps for column in self.columns.values()):
            del self.fields["join_rows"]
        for name, heading in self.headings.items():
            title, values, column = (
                heading["title"],
                heading.get("values", ()),
                self.columns.get(heading["key"]),
            )
            is_selecting = title in choices.only or title in choices.skip
            # A column that names single records, such as the account, is no use for selecting.
            if values and (is_selecting or (len(values) > 1 and (not column or column.offers))):
                kept = choices.only.get(title, values)
                self.fields[name] = forms.MultipleChoiceField(
                    label=_("Read the rows where “%(title)s” is") % {"title": title},
                    choices=[(f"={text}", text or _("(empty)")) for text in values],
                    initial=[
                        f"={text}" for text in kept if text not in choices.skip.get(title, ())
                    ],
                    widget=forms.CheckboxSelectMultiple,
                )

    def clean(self) -> dict[str, Any]:
        given, choices = dict(self.cleaned_data), self.choices
        for name in given.keys() & self.listed.keys():
            try:
                typed = RowSet(given[name])
                marks = sorted(self.listed[name].marks | typed.marks)
                given[name] = ", ".join(filter(None, (typed.numbers(), *marks)))
            except Refusal as refusal:
                self.add_error(name, capfirst(refusal.problems[0].message))
        shown = {self.headings[name]["title"]: name for name in given.keys() & self.headings.keys()}
        only = _without(choices.only, shown)
        for title, name in shown.items():
            if len(kept := given.pop(name)) < len(self.headings[name]["values"]):
                only[title] = [text.removeprefix("=") for text in kept]
        choices = replace(choices, only=only, skip=_without(choices.skip, shown))
        return {
            "choices": replace(
                choices, **{k: v for k, v in given.items() if k not in self.headings}
            )
        }


def _without(selection: Mapping[str, Any], titles: Mapping[str, str]) -> dict[str, Any]:
    return {title: values for title, values in selection.items() if title not in titles}
