"""Zipped XML, read as a stream so that memory does not grow with the file."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from .. import limits
from ..cells import Cell, Mark, Row, Span, place, raised, standing

CHUNK = 256 * 1024
LONGEST_ROW = 4 * limits.MEGABYTE
Attributes = dict[str, str]


class Package(ZipFile):
    """A workbook's parts. Their names ignore case, because 1C writes SharedStrings.xml."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        # A part never unpacks past the size that it declares, so the sum can be trusted.
        limits.check_unpacked_size(sum(part.file_size for part in self.infolist()))
        self.parts = {part.filename.lower().replace("\\", "/"): part for part in self.infolist()}
        if any(part.flag_bits & 1 for part in self.infolist()):
            raise BadZipFile("encrypted")

    def __contains__(self, name: str) -> bool:
        return name.lower() in self.parts

    def chunks(self, name: str) -> Iterator[bytes]:
        with self.open(self.parts[name.lower()]) as part:
            while chunk := part.read(CHUNK):
                yield chunk

    def blocks(self, name: str, tag: bytes) -> Iterator[bytes]:
        return cut_at(tag, self.chunks(name))


def cut_at(tag: bytes, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The XML in pieces that each begin at `tag`, save the first."""
    rest = bytearray()
    for chunk in chunks:
        rest += chunk
        cut = rest.rfind(tag, max(0, len(rest) - len(chunk) - len(tag)))
        if cut <= 0 and len(rest) > LONGEST_ROW:
            cut = len(rest)
        if cut > 0:
            yield bytes(rest[:cut])
            del rest[:cut]
    yield bytes(rest)


def file_chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(CHUNK):
            yield chunk


class _LocalNames(dict[str, str]):
    def __missing__(self, name: str) -> str:
        local = self[name] = name.rpartition(":")[2]
        return local


class XmlReader:
    """Calls `start` and `end` with names that have no prefix, and gathers text on request."""

    def __init__(self) -> None:
        self.local = _LocalNames()
        self.text = ""
        self.listening = False
        self.in_superscript = False
        self.marks: list[Mark] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        """Most readers need only the opening tags."""

    def characters(self, text: str) -> None:
        if self.listening:
            self.text += raised(text) if self.in_superscript else text
            if len(self.text) > limits.CELL_CHARACTERS:
                limits.check_cell(len(self.text))

    def mark(self, is_struck: bool | None) -> None:
        """Says how the text that follows is written. None is as its cell is."""
        if self.marks and self.marks[-1].start == len(self.text):
            self.marks.pop()
        self.marks.append(Mark(len(self.text), is_struck))

    def plain(self, attributes: Attributes) -> Attributes:
        return {self.local[name]: value for name, value in attributes.items()}

    def steps(self, chunks: Iterable[bytes] | Iterable[str]) -> Iterator[None]:
        """Parses a chunk at each step."""
        local, start, end = self.local, self.start, self.end
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = lambda tag, attributes: start(local[tag], attributes)
        parser.EndElementHandler = lambda tag: end(local[tag])
        parser.CharacterDataHandler = self.characters
        parser.EntityDeclHandler = _refuse_entity
        fed = 0
        for chunk in chunks:
            parser.Parse(chunk)
            fed += len(chunk)
            if fed - parser.CurrentByteIndex > 2 * LONGEST_ROW:  # a tag that never ends
                limits.check_cell(fed)
            yield
        parser.Parse(b"", True)
        yield

    def read(self, chunks: Iterable[bytes] | Iterable[str]) -> None:
        for _step in self.steps(chunks):
            pass


def _refuse_entity(*declaration: object) -> None:
    raise ValueError("no spreadsheet declares entities, and they can expand without bound")


class RowReader(XmlReader):
    """A reader of a sheet's XML, which hands over its rows as they are completed."""

    def __init__(self) -> None:
        super().__init__()
        self.done: list[Row] = []
        self.number = 0
        self.column = 0
        self.cells: list[Cell] = []
        self.spans: list[Span] = []
        self.hidden = False
        self.struck: list[int] = []
        self.is_struck = False  # the cell whose text was taken last

    def begin_row(self, number: int, *, hidden: bool) -> None:
        self.number, self.column, self.hidden = number, 0, hidden
        self.cells, self.spans, self.struck = [], [], []

    def take_text(self, *, in_struck_cell: bool = False) -> str:
        text, self.is_struck = standing(self.text, self.marks, in_struck_cell=in_struck_cell)
        self.text, self.marks, self.listening = "", [], False
        return text

    def put(self, column: int, cell: Cell) -> None:
        place(self.cells, column, cell)
        if self.is_struck:
            self.struck.append(column)

    def end_row(self) -> None:
        if self.cells:
            self.done.append(Row(self.number, self.cells, self.spans, self.hidden, self.struck))

    def finished_rows(self) -> Iterator[Row]:
        done, self.done = self.done, []
        return iter(done)

    def rows(self, chunks: Iterable[bytes] | Iterable[str]) -> Iterator[Row]:
        for _step in self.steps(chunks):
            yield from self.finished_rows()


class _Elements(XmlReader):
    def __init__(self, wanted: tuple[str, ...]) -> None:
        super().__init__()
        self.wanted = wanted
        self.found: list[tuple[str, Attributes]] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in self.wanted:
            self.found.append((tag, self.plain(attributes)))


def elements(
    chunks: Iterable[bytes] | Iterable[str], *tags: str
) -> Iterator[tuple[str, Attributes]]:
    """The elements with these tags, in order, with their attributes."""
    reader = _Elements(tags)
    for _step in reader.steps(chunks):
        yield from reader.found
        reader.found.clear()
