"""The rows of a preview or a result, kept in files so that a preview adds none to the database."""

import gzip
import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import islice
from typing import Any

from django.core.files.storage import default_storage

from depository.core import storage
from depository.core.display import show
from depository.core.figures import freeze
from depository.core.imports.resources import CHANGED, NEW, UNCHANGED, Change, Plan
from depository.core.models import Import
from depository.core.refusals import Problem

ERRORS, WARNINGS, SKIPPED, REDIRECTS = "errors", "warnings", "skipped", "redirects"
IDENTITIES = "identities"
LINES_AT_ONCE = 2000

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


def keep(record: Import, plan: Plan) -> None:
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
    record.needs_approval = plan.needs_approval
    record.layout = {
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
    }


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
