"""Runs imports as the commands do."""

import tempfile
from pathlib import Path

import pytest

from depository.core.imports.flow import import_file
from depository.core.refusals import Refusal
from tests.builders import at
from tests.spreadsheets import delimited, saved


def imported(kind, content, actor=None, **options):
    """`content` is a file's bytes or text, or its rows."""
    with tempfile.TemporaryDirectory() as folder:
        path = saved(Path(folder), delimited(content) if isinstance(content, list) else content)
        return import_file(actor or at(), kind, path, **options)


def refusal_of(kind, content, **options):
    """The code, row and field of each error."""
    with pytest.raises(Refusal) as caught:
        imported(kind, content, **options)
    return [(problem.code, problem.row, problem.field) for problem in caught.value.problems]


def outcomes(plan):
    return [change.outcome for change in plan.changes]


def warnings(plan):
    return [(problem.code, problem.row) for problem in plan.warnings]
