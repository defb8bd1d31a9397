import pytest

from depository.core.tables.reading import Column, dates, read_table, values
from tests.spreadsheets import saved


def account(cell):
    code = values.identifier(cell)
    if not code.isdecimal():
        raise values.bad_value("%(value)s is not an account", cell)
    return code


COLUMNS = [
    Column("account", "Account", account, "счет депо", vague="счет", required=True, anchor=True),
    Column("name", "Name", values.text, "наименование|ФИО", unless="банк", required=True),
    Column("unp", "UNP", values.identifier, "УНП", qualifiers="владельца", unless="банк"),
    Column("opened", "Opened", dates.day, "дата открытия"),
    Column("quantity", "Quantity", values.whole, "количество", qualifiers="шт", summed=True),
]


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: read_table(saved(tmp_path, content), COLUMNS, **options)


def records(reading):
    assert not reading.errors
    return [tuple(record.values.values()) for record in reading.records]


def errors(reading):
    return [(problem.code, problem.row, problem.column) for problem in reading.errors]
