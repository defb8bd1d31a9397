"""The clerk's choices outside the reader: as a command's options, in words, and on record."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from depository.core.imports.resources import SheetResource
from depository.core.models import Import
from depository.core.refusals import Problem
from depository.core.spool import Spool
from depository.core.tables.reading import Answer, Choices, Column, Reading
from depository.core.tables.reading.choices import (
    HIDDEN,
    REPEATED,
    STRUCK,
    UNSEEN,
    WRAPPED,
    EarlierFile,
)
from depository.core.tables.reading.dates import FORMS
from depository.core.tables.reading.result import quoted

REMEMBERED_FILES = 50
LISTED_VALUES = 10
LISTED_OPTIONS = 6


def key_of(answer: Answer) -> str:
    """The column whose value completes an open answer."""
    return answer.argument.replace("=", ":").partition(":")[0]


def errors_with_options(
    errors: Sequence[Problem], reading: Reading, columns: Sequence[Column]
) -> Sequence[Problem]:
    """The errors, each question with the command's options that settle it."""
    by_key = {column.key: column for column in columns}
    settling = {question.problem: question.answers for question in reading.questions}
    told = Spool[Problem]()
    for problem in errors:
        if answers := settling.get(problem):
            options = [_as_option(each, by_key) for each in answers]
            options = (
                options if len(options) <= LISTED_OPTIONS else [*options[:3], "…", options[-1]]
            )
            advice = _("to settle it, give %(options)s") % {"options": _(" or ").join(options)}
            problem = replace(problem, message=f"{problem.message}; {advice}")
        told.append(problem)
    return told


def _as_option(answer: Answer, columns: dict[str, Column]) -> str:
    argument = answer.argument
    if answer.is_open and answer.option == "column":
        argument += "KEY"
    elif answer.is_open:
        offers = columns[key_of(answer)].offers
        values = list(offers()) if offers else []
        argument += "|".join(values) if 0 < len(values) <= LISTED_VALUES else "VALUE"
    return f"--{answer.option} {shlex.quote(argument)}" if argument else f"--{answer.option}"


def in_words(reading: Reading, resource: SheetResource) -> Iterator[tuple[str, str]]:
    """What was chosen beyond the sheet and the columns, for the clerk and the approver."""
    choices, columns = reading.choices, {column.key: column for column in resource.columns()}

    def label(key: str, value: str) -> str:
        offers = columns[key].offers if key in columns else None
        return str((offers() if offers else {}).get(value, value))

    def title(key: str) -> str:
        return str(capfirst(columns[key].title)) if key in columns else key

    if not reading.has_header:
        yield _("Header"), _("there is none; the first row is data")
    if choices.dates:
        yield _("Dates"), str(FORMS[choices.dates])
    for key, value in choices.constants.items():
        yield _("%(title)s, where a row gives none") % {"title": title(key)}, label(key, value)
    for key, matches in choices.values.items():
        for typed, meant in matches.items():
            yield (
                f"{title(key)}: {quoted([typed])}",
                label(key, meant) or _("the rows are left out"),
            )
    yield from _of_rows(choices, resource)


def _of_rows(choices: Choices, resource: SheetResource) -> Iterator[tuple[str, str]]:
    for selection, what in ((choices.only, _("Only rows with")), (choices.skip, _("No rows with"))):
        yield from ((what, f"{name}: {quoted(values)}") for name, values in selection.items())
    marks = {
        STRUCK: _("struck through"),
        HIDDEN: _("hidden"),
        WRAPPED: _("continuing the row above"),
        REPEATED: _("repeating an earlier row"),
    }
    for what, rows in (
        (_("Rows left out"), choices.skip_rows),
        (_("Rows joined to the one above"), choices.join_rows),
    ):
        if rows:
            yield what, ", ".join(marks.get(each, each) for each in rows.split(", "))
    topics = {topic.name: str(topic.label) for topic in resource.topics()} | marks
    for name in choices.ignored:
        yield _("Doubts set aside"), topics.get(name, name)


def in_effect(record: Import) -> Choices:
    """Those of the latest preview, with whatever it took from earlier files."""
    settings = record.layout.get("choices", record.chosen_settings)
    return Choices(record.chosen_sheet, record.chosen_columns, **settings)


def put(record: Import, choices: Choices) -> None:
    record.chosen_sheet, record.chosen_columns = choices.sheet, dict(choices.columns)
    record.chosen_settings = choices.settings()


def with_memory(record: Import, resource: SheetResource) -> Choices:
    """The record's own choices, and those made for earlier files of its kind."""
    taught = Import.objects.filter(kind=record.kind, pk__lt=record.pk).exclude(
        chosen_columns={}, chosen_settings={}
    )
    earlier, memory = [], []
    for columns, settings, options, headings in taught.values_list(
        "chosen_columns", "chosen_settings", "options", "layout__headings"
    )[:REMEMBERED_FILES]:
        titles = [each["title"] for each in headings or () if not each.get("table")]
        later = {each["title"] for each in headings or ()}.difference(titles)
        first = {title: key for title, key in columns.items() if title not in later}
        earlier.append(dict.fromkeys(titles, UNSEEN) | first)
        earlier.append({title: key for title, key in columns.items() if title in later})
        same = all(options.get(key) == record.options.get(key) for key in resource.subject_options)
        memory.append(EarlierFile(titles, settings, same))
    return Choices(
        record.chosen_sheet,
        record.chosen_columns,
        earlier,
        **record.chosen_settings,
        memory=memory,
        recalls=not record.chosen_settings,
    )
