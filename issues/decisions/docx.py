"""A Word document as text: a line for each paragraph or row of a table, and tabs between cells."""

from collections import Counter

from depository.core.tables.reading.formats.packages import Attributes, Package, XmlReader

BODY = "word/document.xml"
LARGEST_BODY = 30 * 1024 * 1024

_MARKS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Tracked changes that are gone, earlier formats, tab stops, and a drawing's second copy.
_SKIPPED = {"del", "moveFrom", "pPrChange", "tabs", "Fallback"}


class TooLong(Exception):
    pass


class _Body(XmlReader):
    def __init__(self, most_characters: int) -> None:
        super().__init__()
        self.room = most_characters
        self.parts: list[str] = []
        self.skipping = self.cells_open = self.paragraph_start = 0
        self.numbering = ""
        self.counts: Counter[str] = Counter()

    def start(self, tag: str, attributes: Attributes) -> None:
        self.skipping += tag in _SKIPPED
        if self.skipping:
            return
        self.listening = tag == "t"
        if tag in _MARKS:
            self._write(_MARKS[tag])
        elif tag == "tc":
            self.cells_open += 1
        elif tag == "p":
            self.numbering, self.paragraph_start = "", len(self.parts)
        elif tag == "numId":
            self.numbering = self.plain(attributes).get("val", "")

    def characters(self, text: str) -> None:
        if self.listening:
            self._write(text)

    def end(self, tag: str) -> None:
        self.listening = False
        if self.skipping:
            self.skipping -= tag in _SKIPPED
        elif tag == "p":
            self._end_paragraph()
        elif tag == "tc":
            self.cells_open -= 1
            self._write("\t")
        elif tag == "tr":
            self._write("\n")

    def _end_paragraph(self) -> None:
        is_empty = len(self.parts) == self.paragraph_start
        if self.cells_open and is_empty and self.numbering not in ("", "0"):
            # Word numbers the rows itself, and stores only that it does.
            self.counts[self.numbering] += 1
            self._write(str(self.counts[self.numbering]))
        self._write("\n")

    def _write(self, text: str) -> None:
        self.room -= len(text)
        if self.room < 0:
            raise TooLong
        self.parts.append(text)


def text_in(package: Package, most_characters: int) -> str:
    if package.parts[BODY].file_size > LARGEST_BODY:
        raise TooLong
    body = _Body(most_characters)
    body.read(package.chunks(BODY))
    return "".join(body.parts)
