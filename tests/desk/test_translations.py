"""Every string on a screen has Russian, and the compiled catalogue is the one in the source."""

import gettext
import os
import re
import shutil
import subprocess
import sys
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
