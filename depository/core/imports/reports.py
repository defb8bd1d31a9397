"""The rows of a preview or a result, kept in files so that a preview adds none to the database."""

import gzip
import hashlib
import json
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from itertools import islice
from typing import IO, Any, NamedTuple

import orjson
from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from depository.core import storage
from depository.core.display import show
from depository.core.figures import freeze
from depository.core.imports import choices
from depository.core.imports.resources import CHANGED, NEW, UNCHANGED, Change, Plan, SheetResource
from depository.core.models import Import
from depository.core.refusals import Problem
from depository.core.sql import batches

ERRORS, WARNINGS, SKIPPED, REDIRECTS = "errors", "warnings", "skipped", "redirects"
IDENTITIES = "identities"
SECTIONS = (ERRORS, WARNINGS, SKIPPED, REDIRECTS, IDENTITIES, NEW, CHANGED, UNCHANGED)
LINES_AT_ONCE = 500
MOST_ON_RECORD = 40  # of the lines that are kept in the import's own row

# Stored fingerprints depend on every byte that this encoder gives.
_as_json = json.JSONEncoder(ensure_ascii=False, check_circular=False, default=show).encode
_LINE_OPTIONS = (
    orjson.OPT_APPEND_NEWLINE
    | orjson.OPT_NON_STR_KEYS
    | orjson.OPT_PASSTHROUGH_DATACLASS
    | orjson.OPT_PASSTHROUGH_DATETIME
)


def fingerprint(plan: Plan) -> str:
    """Differs between two plans unless they do the same thing to the same data."""
    digest = hashlib.sha256()
    for change in plan.changes:
        facts = (change.row, change.outcome, change.subject, change.values, change.old)
        digest.update(_as_json(facts).encode())
    digest.update(b"[")  # one JSON list, as the fingerprints of stored previews have it
    for place, each in enumerate(plan.warnings):
        digest.update(f"{', ' if place else ''}{_as_json((each.code, each.row))}".encode())
    digest.update(b"]")
    if plan.figures:
        digest.update(_as_json(freeze(plan.figures)).encode())
    return digest.hexdigest()


class Report(NamedTuple):
    plan: Plan
    layout: dict[str, Any]
    counts: dict[str, int]  # by section, like the files
    files: dict[str, IO[bytes]]

    def keep(self, record: Import) -> None:
        """Stores the rows, and puts the summary on `record`, which the caller saves."""
        for section, file in self.files.items():
            storage.put(_stored_as(record, section), file)
        record.counts, record.layout = self.counts, self.layout
        record.needs_approval = self.plan.needs_approval


@contextmanager
def drafted(plan: Plan, resource: SheetResource | None) -> Iterator[Report]:
    """Does the slow part of keeping a plan, which needs no lock."""
    counts = dict.fromkeys(SECTIONS, 0)
    with ExitStack() as drafts:
        files: dict[str, IO[bytes]] = {
            section: drafts.enter_context(tempfile.TemporaryFile()) for section in SECTIONS
        }
        with ExitStack() as packing:
            packed = {
                section: packing.enter_context(gzip.GzipFile("", "wb", 1, file))
                for section, file in files.items()
            }
            for section, found in _sections(plan):
                for batch in batches(found, LINES_AT_ONCE):
                    packed[section].write(b"".join(map(_as_line, batch)))
                    counts[section] += len(batch)
        yield Report(plan, layout_of(plan, resource), counts, files)


def _as_line(line: dict[str, Any]) -> bytes:
    return orjson.dumps(line, _plain, _LINE_OPTIONS)


def _plain(value: object) -> object:
    return list(value) if isinstance(value, tuple) else show(value)


def keep(record: Import, plan: Plan, resource: SheetResource | None = None) -> None:
    with drafted(plan, resource) as report:
        report.keep(record)


def _sections(plan: Plan) -> Iterator[tuple[str, Iterator[dict[str, Any]]]]:
    """A section may come in many pieces, so that the changes are gone through only once."""
    yield ERRORS, _problem_lines(plan.errors)
    yield WARNINGS, _problem_lines(plan.warnings)
    yield SKIPPED, _problem_lines(plan.reading.skipped)
    for batch in batches(plan.changes, LINES_AT_ONCE):
        yield REDIRECTS, _change_lines([each for each in batch if each.redirects_money])
        yield IDENTITIES, _change_lines([each for each in batch if each.changes_identity])
        for outcome in (NEW, CHANGED, UNCHANGED):
            yield outcome, _change_lines([each for each in batch if each.outcome == outcome])


def layout_of(plan: Plan, resource: SheetResource | None) -> dict[str, Any]:
    """How the file was read, and what the clerk is asked about it."""
    reading = plan.reading
    asked = {each.problem for each in reading.questions}
    standing = asked and asked.intersection(reading.errors)  # a resource may drop some
    return {
        "sheets": reading.sheets,
        "sheet": reading.sheet,
        "header_row": reading.header_row,
        "remarks_column": reading.remarks_column,
        "is_readable": reading.is_readable,
        "shown_fields": sorted(plan.new_rows_keys),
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


def lines(
    record: Import, section: str, start: int = 0, stop: int | None = None
) -> Iterator[dict[str, Any]]:
    if record.counts.get(section):
        with default_storage.open(_stored_as(record, section)) as stored, gzip.open(stored) as file:
            yield from map(json.loads, islice(file, start, stop))
