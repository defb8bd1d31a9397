"""The text of a decision's file. Its format is told by its content, never by its name."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import IO

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.refusals import Refusal, about_file
from depository.core.tables.reading.formats import DAMAGE
from depository.core.tables.reading.formats.encodings import detect_encoding
from depository.core.tables.reading.formats.packages import Package
from issues.decisions import docx, pdf_pages

LARGEST_MB = 20
MOST_CHARACTERS = 500_000
PDF_SECONDS = 60

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_CODE_PAGES = ("cp1251", "cp866", "koi8_r", "mac_cyrillic", "iso8859_5")
_USUAL_WORDS = re.compile("[Оо]блигаци[ийя]|[Ээ]митент|[Пп]ериод|[Дд]ата")
_PICTURES = (b"\xff\xd8\xff", b"\x89PNG", b"II*\0", b"MM\0*", b"GIF8", b"AT&TFORM")
_OLD_WORD = (b"\xd0\xcf\x11\xe0", b"{\\rtf")
_LETTERS_ON_A_PAGE = 40  # a scanner's stamp has fewer


def text_of(file: IO[bytes], source: str) -> str:
    content = file.read(LARGEST_MB * 1024 * 1024 + 1)
    with about_file(source):
        if len(content) > LARGEST_MB * 1024 * 1024:
            message = _("a decision may be up to %(limit)s MB; paste its text instead")
            raise Refusal("too_large", message % {"limit": LARGEST_MB})
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "decision")
            path.write_bytes(content)
            text = _by_content(content, path)
        if len(text) > MOST_CHARACTERS:
            raise _too_long()
    return text


def _by_content(content: bytes, path: Path) -> str:
    if b"%PDF-" in content[:1024]:
        return _from_pdf(path)
    if content.startswith(b"PK"):
        return _from_docx(path)
    if content.startswith(_PICTURES):
        raise _scan()
    if content.startswith(_OLD_WORD):
        message = _("this is a DOC or RTF file, or has a password; save it as DOCX without one")
        raise Refusal("unreadable_file", message)
    return _from_plain_text(content, path)


def _from_docx(path: Path) -> str:
    try:
        with Package(path) as package:
            if docx.BODY not in package:
                raise _unknown_format()
            return docx.text_in(package, MOST_CHARACTERS)
    except docx.TooLong as error:
        raise _too_long() from error
    except DAMAGE as error:
        raise _damaged() from error


def _from_pdf(path: Path) -> str:
    command = [sys.executable, "-P", pdf_pages.__file__, str(path), str(MOST_CHARACTERS)]
    try:
        done = subprocess.run(command, capture_output=True, timeout=PDF_SECONDS)
    except subprocess.TimeoutExpired as error:
        message = _("this PDF takes too long to read; paste its text instead")
        raise Refusal("too_large", message) from error
    if done.returncode == pdf_pages.LOCKED:
        raise Refusal("unreadable_file", _("this PDF has a password; save it without one"))
    if done.returncode:
        raise _too_long() if done.returncode == pdf_pages.TOO_LONG else _damaged()
    text = done.stdout.decode()
    if sum(map(str.isalnum, text)) < _LETTERS_ON_A_PAGE * (text.count("\f") + 1):
        raise _scan()
    return text


def _from_plain_text(content: bytes, path: Path) -> str:
    if not content.strip():
        raise Refusal("unreadable_file", _("there is no text in it"))
    try:
        encoding = detect_encoding(path)
    except Refusal:
        encoding = ""
    if encoding in _UNICODE:  # a web page may declare any name at all
        return content.decode(encoding, "replace")
    # Unlike a list of names, a decision has words that tell any code page from the others.
    readings = (content[: MOST_CHARACTERS + 1].decode(name, "replace") for name in _CODE_PAGES)
    text = max(readings, key=lambda reading: len(_USUAL_WORDS.findall(reading)))
    if _USUAL_WORDS.search(content.decode("utf-8", "replace")):
        message = _("the letters cannot be read, because the encoding is mixed; save it as UTF-8")
        raise Refusal("unreadable_file", message)
    if not _USUAL_WORDS.search(text):
        raise _unknown_format()
    return text


def _scan() -> Refusal:
    message = _(
        "this is a scan: it has pictures of the pages and no text; ask the issuer for the DOCX,"
        " or recognise the text first"
    )
    return Refusal("unreadable_file", message)


def _damaged() -> Refusal:
    return Refusal("unreadable_file", _("the file is damaged; open it and save it again"))


def _unknown_format() -> Refusal:
    return Refusal("unreadable_file", _("this is not a decision in DOCX, PDF or TXT"))


def _too_long() -> Refusal:
    message = _("a decision may have up to %(limit)s characters and %(pages)s pages")
    limits = {"limit": show(MOST_CHARACTERS), "pages": pdf_pages.MOST_PAGES}
    return Refusal("too_large", message % limits)
