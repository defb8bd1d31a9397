import csv
import io
import json
from datetime import date
from decimal import Decimal

import openpyxl

from depository.core.tables.table import Column, Table
from depository.core.tables.writing import WRITERS

ROW = {
    "account": "0100001",
    "name": "=1+1",
    "bonds": 5,
    "amount": Decimal("-1234.50"),
    "on": date(2023, 9, 28),
    "note": "",
}


def written(extension):
    file = io.BytesIO()
    WRITERS[extension](Table("Title", [Column(key, key) for key in ROW], [ROW]), file)
    return file


def test_json_has_amounts_as_strings_and_null_for_nothing():
    assert json.loads(written("json").getvalue()) == [
        ROW | {"amount": "-1234.50", "on": "2023-09-28", "note": None}
    ]


def test_csv_escapes_formulas_but_not_negative_amounts():
    rows = list(csv.reader(io.StringIO(written("csv").getvalue().decode())))
    assert rows == [list(ROW), ["0100001", "'=1+1", "5", "-1234.50", "2023-09-28", ""]]


def test_xlsx_keeps_text_as_text_and_makes_real_cells_of_the_rest():
    cells = openpyxl.load_workbook(written("xlsx")).active[2]
    assert [cell.data_type for cell in cells[:5]] == ["s", "s", "n", "n", "d"]
    assert [cell.value for cell in cells[:4]] == ["0100001", "=1+1", 5, -1234.5]
