"""The rows of a preview or a result, kept in files so that a preview adds none to the database."""

import gzip
import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import islice
from typing import Any

from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from depository.core import storage
from depository.core.display import show
from depository.core.figures import freeze
from depository.core.imports import choices
from depository.core.imports.resources import CHANGED, NEW, UNCHANGED, Change, Plan, SheetResource
from depository.core.models import Import
from depository.core.refusals import Problem

ERRORS, WARNINGS, SKIPPED, REDIRECTS = "errors", "warnings", "skipped", "redirects"
IDENTITIES = "identities"
LINES_AT_ONCE = 2000
MOST_ON_RECORD = 40  # of the lines that are kept in the import's own row

_as_json = json.JSONEncoder(ensure_ascii=False, check_circular=False, default=show).encode


def fingerprint(plan: Plan) -> str:
    """Differs between two plans unless they do the same thing to the same data."""
    digest = hashlib.sha256()
    for change in plan.changes:
        facts = (change.row, change.outcome, change.subject, change.values, change.old)
        digest.update(_as_json(facts).encode())
    digest.update(_as_json([(each.code, each.row) for each in plan.warnings]).encode())
    if plan.figures:
        digest.update(_as_json(freeze(plan.figures)).encode())
    return digest.hexdigest()


def keep(record: Import, plan: Plan, resource: SheetResource | None = None) -> None:
    """Writes the plan's rows, and puts its summary on `record`, which the caller saves."""
    reading = plan.reading
    sections = {
        ERRORS: _problem_lines(plan.errors),
        WARNINGS: _problem_lines(plan.warnings),
        SKIPPED: _problem_lines(reading.skipped),
        REDIRECTS: _change_lines(each for each in plan.changes if each.redirects_money),
        IDENTITIES: _change_lines(each for each in plan.changes if each.changes_identity),
        NEW: _change_lines(each for each in plan.changes if each.outcome == NEW),
        CHANGED: _change_lines(each for each in plan.changes if each.outcome == CHANGED),
        UNCHANGED: _change_lines(each for each in plan.changes if each.outcome == UNCHANGED),
    }
    record.counts = {
        name: _write(_stored_as(record, name), lines) for name, lines in sections.items()
    }
    record.needs_approval, record.layout = plan.needs_approval, layout_of(plan, resource)


def layout_of(plan: Plan, resource: SheetResource | None) -> dict[str, Any]:
    """How the file was read, and what the clerk is asked about it."""
    reading = plan.reading
    standing = set(reading.errors) if reading.questions else set()  # a resource may drop some
    return {
        "sheets": reading.sheets,
        "sheet": reading.sheet,
        "header_row": reading.header_row,
        "remarks_column": reading.remarks_column,
        "is_readable": reading.is_readable,
        "shown_fields": sorted(
            {key for each in plan.changes if each.outcome == NEW for key in each.values}
        ),
        "figures": freeze(plan.figures),
        "headings": [asdict(heading) for heading in reading.headings],
        "choices": reading.choices.settings(),
        "choices_in_words": list(choices.in_words(reading, resource)) if resource else [],
        "questions": [
            {"problem": next(_problem_lines([each.problem])), "answers": each.answers}
            for each in reading.questions
            if each.problem in standing
        ],
        "understood": list(_problem_lines(reading.understood[:MOST_ON_RECORD])),
        "unconfirmed": list(_problem_lines(reading.unconfirmed[:MOST_ON_RECORD])),
        "more_unconfirmed": max(0, len(reading.unconfirmed) - MOST_ON_RECORD),
    }


def unconfirmed(record: Import) -> Iterator[str]:
    """What the preview leaves out and the clerk must vouch for, a sentence each."""
    for line in record.layout.get("unconfirmed", ()):
        row = _("row %(row)s") % line if line["row"] else ""
        place = line["column"] if line["code"] == "unmatched_column" else row
        yield f"{place}: {line['message']}" if place else line["message"]
    if more := record.layout.get("more_unconfirmed"):
        yield _("and %(count)s more, listed in the preview") % {"count": more}


def _problem_lines(problems: Iterable[Problem]) -> Iterator[dict[str, Any]]:
    for each in problems:
        yield {
            "row": each.row,
            "column": each.column,
            "field": each.field,
            "message": each.message,
            "code": each.code,
        }


def _change_lines(changes: Iterable[Change]) -> Iterator[dict[str, Any]]:
    for each in changes:
        values = each.values if each.outcome == NEW else {key: each.values[key] for key in each.old}
        yield {
            "row": each.row,
            "subject": each.subject,
            "values": values,
            "old": each.old,
            "id": each.record_id,
        }


def _stored_as(record: Import, section: str) -> str:
    return f"imports/reports/{record.pk}-{section}.jsonl.gz"


def _write(name: str, lines: Iterator[dict[str, Any]]) -> int:
    count = 0
    with storage.writing(name) as draft, gzip.GzipFile("", "wb", 1, draft) as file:
        while batch := [_as_json(line) + "\n" for line in islice(lines, LINES_AT_ONCE)]:
            file.write("".join(batch).encode())
            count += len(batch)
    return count


def lines(
    record: Import, section: str, start: int = 0, stop: int | None = None
) -> Iterator[dict[str, Any]]:
    if record.counts.get(section):
        with default_storage.open(_stored_as(record, section)) as stored, gzip.open(stored) as file:
            yield from map(json.loads, islice(file, start, stop))
