"""Writes a form as a PDF. A long one is typeset in volumes, which are bound into one file."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.utils import translation
from django.utils.text import capfirst

from depository.core.display import show
from depository.core.jobs import report_progress
from depository.core.printing.fitting import PADDING, Extent, breakable, share_out, tidy
from depository.core.printing.form import LANGUAGE, Form
from depository.core.printing.wording import NO_ROWS, closing_wording, wording
from depository.core.tables.table import Table

TEMPLATE = settings.TEMPLATE_DIR / "printed" / "form.typ"
TYPESETTER = Path(__file__).with_name("typesetter.py")

ROWS_PER_VOLUME = 1000
PORTRAIT_WIDTH, LANDSCAPE_WIDTH = 496.0, 756.0  # in points, within the template's margins
NARROWEST_BLOCK = 18.0  # in ems, outside tables


def write_pdf(form: Form, file: IO[bytes]) -> None:
    with translation.override(LANGUAGE), tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        spools = [
            _Spool.of(table, folder / f"{index}.rows", form)
            for index, table in enumerate(form.tables)
        ]
        count = max(1, -(-sum(spool.count for spool in spools) // ROWS_PER_VOLUME))
        common = _fitted(wording(form) | closing_wording(form))
        common |= {"landscape": form.landscape, "volumes": count}

        def volumes() -> Iterator[Path]:
            for number, tables in enumerate(_by_volume(spools), 1):
                yield _typeset(common | {"volume": number, "tables": tables}, folder / "volume.pdf")
                report_progress(number, count)

        if count > 1:
            from depository.core.printing.binding import bind  # pypdf is slow to import

            bind(volumes(), file, str(form))
        else:
            with next(volumes()).open("rb") as only:
                shutil.copyfileobj(only, file)


@dataclass
class _Spool:
    """A table's cells as text on disk. Reading them all first gives every volume one layout."""

    path: Path
    count: int
    rooms: list[float]
    layout: dict[str, Any]

    @classmethod
    def of(cls, table: Table, path: Path, form: Form) -> "_Spool":
        headings = ["№", *(tidy(str(capfirst(column.title))) for column in table.columns)]
        extents = [Extent(True), *(Extent(column.numeric) for column in table.columns)]
        count = 0
        with path.open("w", encoding="utf-8") as file:
            for count, row in enumerate(table, 1):
                cells = [str(count), *(tidy(show(value)) for value in row)]
                for extent, cell in zip(extents, cells, strict=True):
                    extent.take(cell)
                file.write(json.dumps(cells, ensure_ascii=False) + "\n")
        totals = ["", *map(show, table.total_row())] if table.totals else []
        for cells in (headings, totals):
            for extent, cell in zip(extents, cells, strict=False):
                extent.take(cell, is_heading=True)
        size, rooms = share_out(extents, LANDSCAPE_WIDTH if form.landscape else PORTRAIT_WIDTH)
        layout = {
            "title": _fitted(str(capfirst(table.title))) if len(form.tables) > 1 else "",
            "size": size,
            "widths": [room + PADDING for room in rooms],
            "numeric": [extent.is_numeric for extent in extents],
            "headings": _within(headings, rooms),
            "totals": _within(totals, rooms),
            "empty": NO_ROWS,
        }
        return cls(path, count, rooms, layout)

    def rows(self) -> Iterator[list[str]]:
        with self.path.open(encoding="utf-8") as file:
            yield from (_within(json.loads(line), self.rooms) for line in file)


def _by_volume(spools: Sequence[_Spool]) -> Iterator[list[dict[str, Any]]]:
    """The parts of tables that each volume holds. Totals come with a table's last part."""
    parts: list[dict[str, Any]] = []
    room = ROWS_PER_VOLUME
    for spool in spools:
        rows, left = spool.rows(), spool.count
        if not left:
            parts.append(spool.layout | {"rows": []})
        while left:
            if not room:
                yield parts
                parts, room = [], ROWS_PER_VOLUME
            taken = list(islice(rows, room))
            left, room = left - len(taken), room - len(taken)
            parts.append(spool.layout | {"rows": taken} | ({"totals": []} if left else {}))
        rows.close()  # type: ignore[attr-defined]
    yield parts


def _within(cells: Sequence[str], rooms: Sequence[float]) -> list[str]:
    return [breakable(cell, room) for cell, room in zip(cells, rooms, strict=False)]


def _fitted(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _fitted(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_fitted(item) for item in value]
    return breakable(tidy(value), NARROWEST_BLOCK) if isinstance(value, str) else value


def _typeset(volume: dict[str, Any], output: Path) -> Path:
    done = subprocess.run(
        [sys.executable, "-P", TYPESETTER, TEMPLATE, output],
        input=json.dumps(volume, ensure_ascii=False).encode(),
        capture_output=True,
    )
    if done.returncode:
        raise RuntimeError(f"Typst failed: {done.stderr.decode(errors='replace')}")
    return output
