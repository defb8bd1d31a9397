"""Reading printed forms back."""

import io

import openpyxl
from pypdf import PdfReader

from depository.core.printing.form import in_russian
from depository.core.printing.pdf import write_pdf


def body(response):
    assert response.streaming, response
    return b"".join(response.streaming_content)


def pdf_pages(content):
    """The text of each page, with single spaces."""
    pages = PdfReader(io.BytesIO(content), strict=True).pages
    return [" ".join(page.extract_text().replace("\u200b", "").split()) for page in pages]


def written(write, document):
    file = io.BytesIO()
    write(document, file)
    return file.getvalue()


def printed(describe, *arguments):
    """All the text of the PDF of a form, given the function that describes it."""
    return " ".join(pdf_pages(written(write_pdf, in_russian(describe, *arguments))))


def workbook(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def filled_rows(sheet):
    rows = ([cell for cell in row if cell is not None] for row in sheet.values)
    return [row for row in rows if row]
