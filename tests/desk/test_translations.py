"""Every string on a screen has Russian, and the compiled catalogue is the one in the source."""

import ast
import gettext
import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import polib
import pytest
import unfold
from django.utils import translation

from tests.builders import ROOT

CATALOGUE = ROOT / "depository" / "locale" / "ru" / "LC_MESSAGES" / "django.po"
SOURCES = ["depository", "issues", "holders", "payments", "templates"]


def entries(path):
    return {
        (entry.msgctxt, entry.msgid): entry for entry in polib.pofile(path) if not entry.obsolete
    }


def test_the_catalogue_has_exactly_the_strings_of_the_source(tmp_path):
    if not shutil.which("xgettext"):
        pytest.skip("GNU gettext is not installed")
    for name in SOURCES:
        shutil.copytree(
            ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("locale", "__pycache__")
        )
    (tmp_path / "locale").mkdir()
    command = [sys.executable, "-m", "django", "makemessages", "--locale=ru"]
    plain = {key: value for key, value in os.environ.items() if key != "DJANGO_SETTINGS_MODULE"}
    subprocess.run(command, cwd=tmp_path, env=plain, check=True, capture_output=True)
    assert entries(tmp_path / "locale/ru/LC_MESSAGES/django.po").keys() == entries(CATALOGUE).keys()


def translation_calls():
    """Each call on a literal: its place, its function, its node, and the nodes around it."""
    for path in (path for name in SOURCES for path in (ROOT / name).rglob("*.py")):
        tree = ast.parse(path.read_text("utf-8"))
        functions = {
            alias.asname or alias.name: alias.name
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom) and node.module == "django.utils.translation"
            for alias in node.names
        }
        waiting = [(tree, [])]
        while waiting:
            node, around = waiting.pop()
            waiting += [(child, [node, *around]) for child in ast.iter_child_nodes(node)]
            if isinstance(node, ast.Call):
                function = functions.get(getattr(node.func, "id", None), "")
                if "gettext" in function and isinstance(node.args[0], ast.Constant):
                    yield f"{path.relative_to(ROOT)}:{node.lineno}", function, node, around


@pytest.fixture(scope="module")
def calls():
    found = list(translation_calls())
    assert len(found) > 1000
    return found


def test_no_string_hides_from_xgettext(calls):
    """Before version 0.23 it does not look inside an f-string."""

    def key(function, node):
        first = node.args[0].value
        return (first, node.args[1].value) if "pgettext" in function else (None, first)

    known = entries(CATALOGUE)
    assert [place for place, function, node, _ in calls if key(function, node) not in known] == []


def test_nothing_is_translated_while_a_module_loads(calls):
    def runs_later(node, around):
        return any(
            isinstance(outer, ast.Lambda)
            or (isinstance(outer, ast.FunctionDef) and inner in outer.body)
            for inner, outer in pairwise([node, *around])
        )

    def stays_lazy(function, parent):
        is_used = isinstance(parent, ast.BinOp | ast.Attribute | ast.FormattedValue) or (
            isinstance(parent, ast.Call) and ast.unparse(parent.func) in ("str", "format_html")
        )
        return function.endswith(("_lazy", "_noop")) and not is_used

    assert [
        place
        for place, function, node, around in calls
        if not runs_later(node, around) and not stays_lazy(function, around[0])
    ] == []


def test_what_is_stored_for_every_reader_is_lazy(calls):
    storing = {"Figure", "audit.entry", "audit.record", "audit.save", "bulk.audit_each", "put"}
    assert [
        place
        for place, function, _node, (parent, *_) in calls
        if isinstance(parent, ast.Call)
        and ast.unparse(parent.func) in storing
        and not function.endswith("_lazy")
    ] == []


def test_every_string_is_translated_with_its_placeholders():
    def placeholders(text):
        return set(re.findall(r"%\(\w+\)s", text))

    faulty = [
        entry.msgid
        for entry in entries(CATALOGUE).values()
        for text in entry.msgstr_plural.values() or [entry.msgstr]
        if entry.fuzzy
        or not text
        or placeholders(text) != placeholders(entry.msgid_plural or entry.msgid)
    ]
    assert faulty == []


def test_the_catalogue_passes_the_check_that_compilemessages_makes():
    if not shutil.which("msgfmt"):
        pytest.skip("GNU gettext is not installed")
    command = ["msgfmt", "--check-format", "--output-file", os.devnull, CATALOGUE]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_the_compiled_catalogue_is_current():
    with CATALOGUE.with_suffix(".mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    for (context, text), entry in entries(CATALOGUE).items():
        if entry.msgid_plural:
            assert compiled.ngettext(text, entry.msgid_plural, 1) == entry.msgstr_plural[0]
        else:
            assert (
                compiled.pgettext(context, text) if context else compiled.gettext(text)
            ) == entry.msgstr


def test_unfolds_own_strings_have_russian():
    templates = (Path(unfold.__file__).parent / "templates").rglob("*.html")
    pattern = re.compile(r"""{% trans(?:late)? (["'])(.+?)\1""")
    strings = {text for path in templates for _, text in pattern.findall(path.read_text("utf-8"))}
    with translation.override("ru"):
        assert sorted(text for text in strings if translation.gettext(text) == text) == []


def test_the_clerks_guide_names_only_buttons_and_pages_that_exist():
    guide = (ROOT / "docs" / "clerk-guide.md").read_text("utf-8")
    on_screen = {entry.msgstr.lower() for entry in entries(CATALOGUE).values()}
    named = set(re.findall(r"\*\*(.+?)\*\*", guide)) - {"жирным"}
    assert sorted(name for name in named if name.lower() not in on_screen) == []
