"""A name or an address that runs on in the next row, as in a table copied from a printed page."""

import re
from collections.abc import Mapping

from .cells import Row
from .columns import Column
from .result import Record
from .surroundings import CAPTION, SIGNATURE
from .totals import TOTAL

CONTINUES = re.compile(r"[«\"“„(a-zа-яё]|\w+(вич|вна|чна|ьич|віч|ўна)$")
UNFINISHED = re.compile(
    r"(?i)(?:[-,«(]|\b(?:ответственностью|общество|предприятие|предприниматель|с|и|по|"
    r"\w+(?:ное|нной|ьный)|адказнасцю|таварыства|прадпрыемства|ул\.|г\.|д\.)|^(?:[ОЗ]АО|ООО|ОДО|ИП|\w*УП))$"
)


def run_on(row: Row, columns: Mapping[int, Column]) -> dict[str, str]:
    """The row's texts by key, if it fills no column that is read but those that may wrap."""
    read = [(columns[index], cell) for index, cell in row.filled() if index in columns]
    if all(column.wraps and isinstance(cell, str) for column, cell in read):
        return {column.key: str(cell) for column, cell in read}
    return {}


def seems_wrapped(texts: Mapping[str, str], above: Record) -> bool:
    for key, text in texts.items():
        before = above.values.get(key)
        if not before or any(each.match(text) for each in (TOTAL, SIGNATURE, CAPTION)):
            return False
        is_open = before.count("«") > before.count("»") or before.count('"') % 2
        if is_open or UNFINISHED.search(before) or CONTINUES.match(text):
            return True
    return False


def joined(before: str, text: str) -> str:
    return before + text if re.search(r"\w-$", before) else f"{before} {text}".strip()
