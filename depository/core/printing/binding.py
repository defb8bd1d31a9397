"""Binds PDF volumes into one file, holding one at a time. pypdf's own writer would hold all."""

from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

from pypdf import PdfReader
from pypdf.generic import IndirectObject, NameObject, TextStringObject

_CATALOG, _PAGES, _INFO = 1, 2, 3


def bind(volumes: Iterable[Path], file: IO[bytes], title: str) -> None:
    book = _Book(file)
    file.write(b"%PDF-1.7\n%\x80\x80\x80\x80\n")
    pages = [number for volume in volumes for number in book.copy_pages(volume)]
    kids = b" ".join(b"%d 0 R" % number for number in pages)
    book.write(_PAGES, b"<</Type/Pages/Count %d/Kids[%b]>>" % (len(pages), kids))
    book.write(_CATALOG, b"<</Type/Catalog/Pages %d 0 R/Lang(ru)>>" % _PAGES)
    book.write(
        _INFO, b"<</Title<%b>>>" % TextStringObject(title).get_encoded_bytes().hex().encode()
    )
    book.close()


class _Book:
    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.offsets = [0] * _INFO  # of each object, from number 1

    def copy_pages(self, volume: Path) -> list[int]:
        """Copies the pages and all that they refer to, under new numbers."""
        numbers: dict[int, int] = {}
        waiting: list[tuple[int, Any]] = []

        def renumber(value: Any) -> Any:
            if isinstance(value, IndirectObject):
                if value.pdf is None:
                    return value
                if value.idnum not in numbers:
                    self.offsets.append(0)
                    numbers[value.idnum] = len(self.offsets)
                    waiting.append((len(self.offsets), value.get_object()))
                return IndirectObject(numbers[value.idnum], 0, None)
            if isinstance(value, dict):
                if dict.get(value, "/Type") == "/Page":
                    value[NameObject("/Parent")] = IndirectObject(_PAGES, 0, None)
                for key, item in list(dict.items(value)):
                    value[key] = renumber(item)
            elif isinstance(value, list):
                value[:] = [renumber(item) for item in value]
            return value

        pages = [renumber(page.indirect_reference).idnum for page in PdfReader(volume).pages]
        while waiting:
            number, content = waiting.pop()
            self.write(number, renumber(content))
        return pages

    def write(self, number: int, content: Any) -> None:
        self.offsets[number - 1] = self.file.tell()
        self.file.write(b"%d 0 obj\n" % number)
        if isinstance(content, bytes):
            self.file.write(content)
        else:
            content.write_to_stream(self.file)
        self.file.write(b"\nendobj\n")

    def close(self) -> None:
        start, size = self.file.tell(), len(self.offsets) + 1
        self.file.write(b"xref\n0 %d\n0000000000 65535 f \n" % size)
        self.file.writelines(b"%010d 00000 n \n" % offset for offset in self.offsets)
        self.file.write(
            b"trailer\n<</Size %d/Root %d 0 R/Info %d 0 R>>\n" % (size, _CATALOG, _INFO)
        )
        self.file.write(b"startxref\n%d\n%%%%EOF\n" % start)
