"""A decision's text as other people would have typed, saved or printed it."""

import io
import json
import re
import textwrap
import tomllib
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import typst
from babel.dates import format_date

from depository.desk.demo.cases import DATA
from issues.decisions.files import text_of
from issues.decisions.reading import read_decision
from issues.decisions.writing import as_commented_text

SAMPLE = (DATA / "decision.txt").read_text("utf-8")
ROW = re.compile(r"(?m)^(\d+\.?)\t([\d.]{10})\t([\d.]{10})\t(\d+)\t([\d.]{10})$")
DAY = re.compile(r"\b(\d\d)\.(\d\d)\.(\d{4})")

IN_BYN = SAMPLE.replace("евро", "белорусских рублей")
INDEXED = (
    "Процентный доход индексируется: он умножается на отношение официального курса доллара США на "
    "дату выплаты к курсу на дату начала размещения. Коэффициент индексации не может быть менее "
    "единицы. Номинальная стоимость индексации не подлежит."
)
DISCOUNT = (
    IN_BYN.partition("7. Ставка")[0].replace("процентные", "дисконтные")
    + "7. Реестр формируется за четыре рабочих дня до даты погашения."
)


def with_income(wording):
    return re.sub("Ставка не меняется.*", wording, IN_BYN)


def flat(document):
    tables = {name: table for name, table in document.items() if isinstance(table, dict)}
    inner = {
        f"{name}.{key}": value for name, table in tables.items() for key, value in table.items()
    }
    return {key: value for key, value in document.items() if key not in tables} | inner


def found_in(content):
    content = content.encode() if isinstance(content, str) else content
    return read_decision(text_of(io.BytesIO(content), "decision"))


def drafted(content):
    return as_drafted(found_in(content))


def as_drafted(findings):
    return flat(tomllib.loads(as_commented_text(findings.settled(), findings)))


def _prose(text, change):
    return "\n".join(line if "\t" in line else change(line) for line in text.split("\n"))


def rewrapped(text, random):
    width = random.randint(30, 110)
    return _prose(text, lambda line: textwrap.fill(line, width, break_long_words=False))


def hyphenated(text, random):
    def cut(word):
        place = random.randint(2, len(word[0]) - 2)
        mark = random.choice(["-\n", "\u00ad", "- \n", "\u00ad\n"])
        return word[0][:place] + mark + word[0][place:] if random.random() < 0.1 else word[0]

    return _prose(text, lambda line: re.sub(r"(?<= )[а-я]{8,}(?= )", cut, line))


def respaced(text, random):
    gaps = [" "] * 5 + ["  ", "\u00a0", "\u202f", "\u2009", " \u200b", "   "]
    text = re.sub(" ", lambda _space: random.choice(gaps), text)
    return re.sub("[–]", lambda _dash: random.choice("–—-"), text).replace("\n", "\r\n")


def with_dates_respelled(text, random):
    pattern = random.choice(["d MMMM y", "«dd» MMMM y", "dd/MM/y", "y-MM-dd", "d.M.y", "dd.MM.yy"])
    return DAY.sub(
        lambda day: format_date(date(*map(int, day.groups()[::-1])), pattern, locale="ru"), text
    )


def with_columns_shuffled(text, random):
    order = random.sample(range(1, 6), 5)
    return ROW.sub(lambda row: "\t".join(row[column] for column in order), text)


def across_pages(text, random):
    header = text[: ROW.search(text).start()].splitlines()[-1]

    def page_break(row):
        between = random.choice([f"{random.randint(2, 30)}\n{header}", "Страница 4 из 9", header])
        return row[0] + (f"\n\n{between}" if random.random() < 0.2 else "")

    return ROW.sub(page_break, text)


def with_cells_parted(text, random):
    if random.random() < 0.25:
        rows = re.sub(r"(?m)^.*\t.*$", lambda row: f"| {row[0]} |\n|---|:--:|", text)
        return rows.replace("\t", " | ")
    return text.replace("\t", random.choice([" ", "   ", "\n", "\n\n", "|"]))


def _blocks(text):
    """Paragraphs, and tables as lists of rows."""
    blocks = []
    for line in filter(str.strip, text.replace("**", "").split("\n")):
        cells = line.split("\t")
        if len(cells) == 1:
            blocks.append(line)
        elif isinstance(blocks[-1], list) and len(blocks[-1][0]) == len(cells):
            blocks[-1].append(cells)
        else:
            blocks.append([cells])
    return blocks


def paragraph(text):
    """Word cuts a paragraph into runs anywhere."""
    runs = (escape(text[at : at + 7]) for at in range(0, len(text), 7))
    return (
        "<w:p>"
        + "".join(f'<w:r><w:t xml:space="preserve">{run}</w:t></w:r>' for run in runs)
        + "</w:p>"
    )


def as_docx(text, edit=lambda xml: xml):
    def block(content):
        if isinstance(content, str):
            return paragraph(content)
        rows = ("".join(f"<w:tc>{paragraph(cell)}</w:tc>" for cell in row) for row in content)
        return "<w:tbl>" + "".join(f"<w:tr>{row}</w:tr>" for row in rows) + "</w:tbl>"

    space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    body = edit("".join(map(block, _blocks(text))))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as package:
        document = f'<w:document xmlns:w="{space}"><w:body>{body}</w:body></w:document>'
        package.writestr("word/document.xml", document)
    return file.getvalue()


_PAGES = b"""
#set page(numbering: "1", header: [Made-up running title], margin: 2cm)
#set text(lang: "ru", size: 10pt, hyphenate: true)
#set par(justify: true)
#for block in json(bytes(sys.inputs.blocks)) {
  if type(block) == str { par(block) } else {
    let header = if block.at(0).at(0).contains(regex("^[0-9]")) { 0 } else { 1 }
    table(
      columns: block.at(0).len(),
      ..block.slice(0, header).map(row => table.header(..row)),
      ..block.slice(header).flatten().map(cell => table.cell(breakable: false, cell)),
    )
  }
}
"""


def as_pdf(text):
    blocks = json.dumps(_blocks(text))
    return typst.compile(_PAGES, sys_inputs={"blocks": blocks}, ignore_system_fonts=True)
