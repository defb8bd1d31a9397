"""Telling the clerk what a file is when it cannot be read, without ever asking to edit it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from depository.core.refusals import Problem, Refusal

START_BYTES = 16_384
# By the first bytes, in order. A table as HTML or as Excel's XML is read, and so is not here.
KINDS = [
    (rb"%PDF", _("a PDF document")),
    (rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*", _("a picture")),
    (rb"\{\\rtf", _("a text editor's document")),
    (rb"\x30[\x80-\x84].{0,4}\x06|-----BEGIN", _("an electronic signature or a signed container")),
]
TEXT_KINDS = [
    (r"<.*(pain\.001|CstmrCdtTrfInitn)", _("our instruction to the bank (pain.001)")),
    (r"<.*(pain\.002|CstmrPmtStsRpt)", _("the bank's report on accepting orders (pain.002)")),
    (r"(\{1:|.*^:20:).*^:(25|60F|61):", _("a SWIFT statement (MT940 or MT942)")),
    (r"\{1:|:20:", _("a SWIFT message")),
    (r"OFXHEADER|<.*<OFX>", _("an OFX statement")),
    (r'(\[\s*)?\{\s*"', _("data in JSON")),
    (
        r"(?!.*(?i:<(\w+:)?(html|table|body|head|meta|style|Workbook)\b|<office:))<",
        _("XML of a kind unknown to us"),
    ),
]
OTHER_ARCHIVES = (b"Rar!", b"7z\xbc", b"\x1f\x8b")
ISO_MESSAGE = re.compile(r"iso:20022:tech:xsd:([a-z]{4}\.\d{3}\.\d{3}\.\d\d)")


def start_of(path: Path) -> str:
    """The ASCII that a text begins with, in any encoding."""
    with path.open("rb") as file:
        start = file.read(START_BYTES)
    return start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1").lstrip()


def refuse_known_strangers(path: Path) -> None:
    """Refuses, by name, a file that is no table."""
    with path.open("rb") as file:
        start, text = file.read(START_BYTES), start_of(path)
    if start.startswith(OTHER_ARCHIVES):
        message = _("this is a RAR, 7z or gzip archive; unpack it, and import the statement itself")
        raise Refusal("unreadable_file", str(message))
    for pattern, kind in KINDS:
        if re.match(pattern, start, re.DOTALL):
            raise stranger(kind)
    for words, kind in TEXT_KINDS:
        if re.match(words, text, re.DOTALL | re.MULTILINE):
            iso = ISO_MESSAGE.search(text)
            if iso and not iso[1].startswith(("pain.001", "pain.002")):
                raise stranger(gettext("the ISO 20022 message %(name)s") % {"name": iso[1]})
            raise stranger(kind)


def stranger(kind: object) -> Refusal:
    message = _(
        "this is %(kind)s, which cannot be imported; take the statement from the bank as text,"
        " for 1C, as a table (XLSX or CSV), or as camt.053"
    )
    return Refusal("unreadable_file", message % {"kind": kind})


def as_evidence(problem: Problem) -> Problem:
    """The reader of tables advises correcting the file. Here that advice gives way to ours."""
    if problem.code == "too_large":
        advice = gettext("take a shorter period from the bank")
    elif problem.code == "missing_column":
        advice = gettext("match the columns, or give --column")
    elif problem.code == "unreadable_file":
        advice = gettext("download the statement from the bank again, or in another format")
    else:
        advice = gettext("check how the columns are matched, or ask the bank for another statement")
    return advising(problem, advice)


def advising(problem: Problem, advice: str) -> Problem:
    """A message says what is wrong, then after a semicolon what to do."""
    wrong = re.split(r"; (?![^“«]*[”»])", problem.message, maxsplit=1)[0]
    return replace(problem, message=f"{wrong}; {advice}")


@contextmanager
def keeping_evidence() -> Iterator[None]:
    """For refusals that come from the reader of tables."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal.of(map(as_evidence, refusal.problems)) from refusal
