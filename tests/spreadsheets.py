"""Writes one table in each of the formats that clerks have."""

import csv
import io
import struct
from dataclasses import dataclass
from datetime import date
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile

import docx
import xlsxwriter
import xlwt


@dataclass(frozen=True)
class Styled:
    """A number that its format shows differently."""

    value: float
    format: str
    shown: str


@dataclass(frozen=True)
class Merged:
    """The first of several merged cells. The others are written as None."""

    value: object
    down: int = 1
    across: int = 1


def _merge(cell):
    return cell if isinstance(cell, Merged) else Merged(cell)


def _shown(cell):
    cell = _merge(cell).value
    if isinstance(cell, Styled):
        return cell.shown
    if isinstance(cell, date):
        return f"{cell:%d.%m.%Y}"
    if isinstance(cell, float):
        return str(cell).replace(".", ",")
    return "" if cell is None else str(cell)


def _stored(cell):
    if isinstance(cell, Styled):
        return cell.value, cell.format
    return cell, "dd.mm.yyyy" if isinstance(cell, date) else "General"


def _cells(rows):
    for top, row in enumerate(rows):
        for left, cell in enumerate(row):
            if cell is not None:
                merge = _merge(cell)
                area = (top, left, top + merge.down - 1, left + merge.across - 1)
                yield area, *_stored(merge.value)


def xlsx(sheets, hidden=(), **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"strings_to_formulas": False, **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for area, value, code in _cells(rows):
                if area[:2] != area[2:]:
                    sheet.merge_range(*area, "")
                sheet.write(*area[:2], value, book.add_format({"num_format": code}))
    return file.getvalue()


def xls(sheets):
    book, file = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for (top, left, bottom, right), value, code in _cells(rows):
            sheet.write_merge(top, bottom, left, right, value, xlwt.easyxf(num_format_str=code))
    book.save(file)
    return file.getvalue()


def _ods_cell(cell):
    merge = _merge(cell)
    value, code = _stored(merge.value)
    if value is None:
        return "<table:table-cell/>"
    if isinstance(value, date):
        typed = f'office:value-type="date" office:date-value="{value}"'
    elif isinstance(value, str):
        typed = 'office:value-type="string"'
    else:
        typed = (
            f'office:value-type="{"percentage" if "%" in code else "float"}" office:value="{value}"'
        )
    spans = (
        f'table:number-rows-spanned="{merge.down}" table:number-columns-spanned="{merge.across}"'
    )
    shown = f"<text:p>{escape(_shown(cell))}</text:p>"
    return f"<table:table-cell {typed} {spans}>{shown}</table:table-cell>"


def ods_of(body, styles=""):
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style", "number")
    )
    file = io.BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr(
            "content.xml",
            f"<office:document-content {names}>"
            f"<office:automatic-styles>{styles}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return file.getvalue()


def flat(packed_ods):
    content = ZipFile(io.BytesIO(packed_ods)).read("content.xml")
    return content.replace(b"document-content", b"document").replace(b"<table:", b"\n <table:")


def ods_rows(rows):
    return "".join(
        f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows
    )


def ods(sheets):
    return ods_of(
        "".join(
            f'<table:table table:name="{name}">{ods_rows(rows)}</table:table>'
            for name, rows in sheets.items()
        )
    )


def _uncovered(rows):
    """Each row's (column, cell) pairs, without the cells that a merge covers."""
    covered = {
        (row, column)
        for (top, left, bottom, right), _value, _code in _cells(rows)
        for row in range(top, bottom + 1)
        for column in range(left, right + 1)
        if (row, column) != (top, left)
    }
    for top, row in enumerate(rows):
        yield [(left, _merge(cell)) for left, cell in enumerate(row) if (top, left) not in covered]


def html(rows, encoding="cp1251"):
    body = "".join(
        "<TR>"
        + "".join(
            f"<TD rowspan={cell.down} colspan={cell.across}>"
            f"<b>{escape(_shown(cell)) or '&nbsp;'}</b>"
            for _left, cell in row
        )
        for row in _uncovered(rows)
    )
    return f"<html><body><table>{body}</table></body></html>".encode(encoding, "xmlcharrefreplace")


def xml2003(rows):
    body = "".join(
        "<Row>"
        + "".join(
            f'<Cell ss:Index="{left + 1}" ss:MergeDown="{cell.down - 1}" '
            f'ss:MergeAcross="{cell.across - 1}">'
            f'<Data ss:Type="String">{escape(_shown(cell))}</Data></Cell>'
            for left, cell in row
        )
        + "</Row>"
        for row in _uncovered(rows)
    )
    return (
        '<?xml version="1.0" encoding="windows-1251"?>'
        '<Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
        f'<Worksheet ss:Name="Лист1"><Table>{body}</Table></Worksheet></Workbook>'
    ).encode("cp1251")


def word_document(rows):
    document = docx.Document()
    table = document.add_table(len(rows), max(1, *(area[3] + 1 for area, *_ in _cells(rows))))
    for (top, left, bottom, right), _value, _code in _cells(rows):
        cell = table.cell(top, left)
        if (top, left) != (bottom, right):
            cell = cell.merge(table.cell(bottom, right))
        cell.text = _shown(rows[top][left])
    return document


def word(document):
    document.save(file := io.BytesIO())
    return file.getvalue()


def dbf(fields, records, encoding="cp866"):
    """A field is (name, type, width). A record begins with its flag: a space, or * if deleted."""
    sizes = 33 + 32 * len(fields), 1 + sum(width for *_, width in fields)
    content = struct.pack("<4BIHH20x", 3, 124, 1, 1, len(records), *sizes)
    for name, kind, width in fields:
        content += struct.pack("<11sc4xB15x", name.encode(encoding), kind.encode(), width)
    content += b"\r"
    for flag, *cells in records:
        content += flag.encode()
        for cell, (*_, width) in zip(cells, fields, strict=True):
            content += cell.encode(encoding).ljust(width)
    return content + b"\x1a"


def delimited(rows, encoding="utf-8", separator=",", first_line=""):
    text = io.StringIO()
    width = max(map(len, rows))
    padded = ([*map(_shown, row), *[""] * (width - len(row))] for row in rows)
    csv.writer(text, delimiter=separator).writerows(padded)
    written = first_line + text.getvalue()
    if encoding == "cp866":
        written = written.replace("«", "").replace("»", "")
    return written.encode(encoding)


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}
WITH_MERGES = {
    **{name: lambda rows, write=write: write({"Лист1": rows}) for name, write in WORKBOOKS.items()},
    "html": html,
    "xml2003": xml2003,
    "flat-ods": lambda rows: flat(ods({"Лист1": rows})),
    "word": lambda rows: word(word_document(rows)),
}
FORMATS = {
    **WITH_MERGES,
    "xlsx-1904-inline": lambda rows: xlsx({"Лист1": rows}, date_1904=True, constant_memory=True),
    "utf8": delimited,
    "utf8-bom-sep": lambda rows: delimited(rows, "utf-8-sig", ";", "sep=;\r\n"),
    "utf16-tabs": lambda rows: delimited(rows, "utf-16", "\t"),
    "utf16-unmarked": lambda rows: delimited(rows, "utf-16-le", ";"),
    "cp1251": lambda rows: delimited(rows, "cp1251", ";"),
    "cp866": lambda rows: delimited(rows, "cp866", ";"),
}


def saved(folder, content, name="list.xls"):
    """The extension is the same for every format: only the content may tell."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
