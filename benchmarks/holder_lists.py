"""Spreadsheets of made-up holders, with right check digits."""

import csv
from collections.abc import Iterator
from pathlib import Path

from stdnum import iban
from stdnum.by import unp
from stdnum.exceptions import ValidationError

HEADER = [
    "account", "name", "kind", "unp", "personal_id", "document", "country", "address", "phone",
    "email", "iban", "bic", "currency",
]  # fmt: skip


def made_up_rows(count: int, edition: int) -> Iterator[list[str]]:
    """Every fifth holder is a company. Another edition has other addresses and bank accounts."""
    for number in range(count):
        bank = f"ALFA3014{edition:04}{number:012}"
        yield [
            f"{number:07}",
            *(_company(number) if number % 5 == 0 else _person(number)),
            "BY",
            f"г. Минск, ул. Примерная, д. {edition}, кв. {number}",
            f"+37517{number:07}",
            f"holder{number}@example.org",
            f"BY{iban.calc_check_digits(f'BY00{bank}')}{bank}",
            "ALFABY2X",
            "BYN",
        ]


def _company(number: int) -> list[str]:
    try:
        check = unp.calc_check_digit(f"1{number:07}")
    except ValidationError:  # no digit fits this number, so the company goes without
        return [f"ООО «Пример-{number}»", "company", "", "", ""]
    return [f"ООО «Пример-{number}»", "company", f"1{number:07}{check}", "", ""]


def _person(number: int) -> list[str]:
    body = f"{number:07}A001PB"
    check = sum(int(char, 36) * (7, 3, 1)[place % 3] for place, char in enumerate(body)) % 10
    return [f"Примеров Иван {number}-й", "individual", "", f"{body}{check}", f"MP{number:07}"]


def write_list(path: Path, count: int, edition: int) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(HEADER)
        csv.writer(file).writerows(made_up_rows(count, edition))
    return path
