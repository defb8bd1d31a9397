"""The register of holders as a printed form."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.utils import timezone

from depository.core.display import show
from depository.core.printing.form import Fact, Form, bonds, money
from depository.core.tables.table import Column, Row, Table
from holders import registers
from holders.digests import checked_lines, digest_of
from holders.models import Register, Section
from holders.printed.facts import issue_facts, labelled, lines
from holders.statements import Tally
from issues.models import HolderKind, Issue

TITLE = "Реестр владельцев облигаций"
COLUMNS = [
    Column("number", "Счёт «депо»", width=16),
    Column("holder", "Владелец", width=40),
    Column("identity", "УНП, личный номер, документ", width=26),
    Column("contacts", "Адрес, телефон", width=36),
    Column("bank", "Банковские реквизиты", width=34),
    Column("quantity", "Всего, шт.", numeric=True, width=12),
]
ENCUMBERED = {
    Section.PLEDGED: "в залоге",
    Section.ARRESTED: "под арестом",
    Section.BLOCKED: "под блокировкой",
    Section.RESERVED: "в резерве",
}


def register_form(register: Register) -> Form:
    issue, digest = register.issue, digest_of(register)
    encumbered = [section for section in ENCUMBERED if register.encumbered.get(section)]
    marks = dict(_marks(register))
    table = Table(
        TITLE,
        _columns(encumbered),
        _rows(checked_lines(digest)),
        register.totals,
        count=register.holders,
    )
    apart: list[Fact] = [
        (f"Из них {ENCUMBERED[section]}", bonds(register.encumbered[section]))
        for section in encumbered
    ]
    return Form(
        TITLE,
        f"{issue.code}/{register.date:%Y%m%d}/{register.version}",
        timezone.localdate(register.formed_at),
        subtitle=f"по состоянию на конец дня {show(register.date)}",
        marks=list(marks.values()),
        facts=[*issue_facts(issue), ("Реестр сформирован", register.formed_at)],
        tables=[table],
        totals=[
            ("Счетов в реестре", register.holders),
            ("Всего у владельцев", bonds(register.quantity)),
            *(apart or [("Из них обременённых", "нет")]),
            (
                "Общая номинальная стоимость",
                money(issue.nominal * register.quantity, issue.currency),
            ),
        ],
        notes=["Облигации на счёте эмитента и ожидающие возврата эмитенту в реестр не входят."],
        footer=" · ".join([f"Контрольный код {digest}", *marks]),
        landscape=True,
    )


def preview_form(issue: Issue, day: date) -> Form:
    """It has no digest and nobody signs it."""
    tally = Tally(registers.preview(issue, day), ["quantity", *ENCUMBERED])
    return Form(
        "Предварительный список владельцев облигаций",
        f"{issue.code}/{day:%Y%m%d}",
        marks=[f"День {show(day)} не закрыт. Список может измениться и реестром не является."],
        facts=issue_facts(issue),
        tables=[Table(TITLE, _columns(ENCUMBERED), _rows(tally), tally.totals)],
        totals=lambda: [("Всего у владельцев", bonds(tally.totals["quantity"]))],
        signatures=[],
        footer="НЕ ЯВЛЯЕТСЯ РЕЕСТРОМ",
        landscape=True,
    )


def _marks(register: Register) -> Iterator[tuple[str, str]]:
    """Each in short for every page, and in full for the first."""
    if not register.is_current:
        current = registers.current_register(register.issue, register.date)
        successor = f" Действует версия {current.version}." if current else ""
        yield "РЕЕСТР ЗАМЕНЁН", f"Реестр заменён и не действует.{successor}"
    if register.undisclosed:
        yield (
            "РЕЕСТР НЕПОЛНЫЙ",
            "Реестр неполный. На корреспондентских счетах, владельцы по которым не раскрыты: "
            f"{bonds(register.undisclosed)}.",
        )


def _columns(sections: Iterable[Section]) -> list[Column]:
    return COLUMNS + [
        Column(section.value, f"Из них {ENCUMBERED[section]}", numeric=True) for section in sections
    ]


def _rows(register_lines: Iterable[dict[str, Any]]) -> Iterator[Row]:
    kinds = {kind.value: str(kind.label) for kind in HolderKind}
    for line in register_lines:
        kind = (
            "депозитарий; владельцы не раскрыты" if line["is_undisclosed"] else kinds[line["kind"]]
        )
        country = "" if line["country"] == "BY" else f", {line['country']}"
        bank = lines(line["iban"], ", ".join(filter(None, [line["bic"], line["bank_currency"]])))
        yield line | {
            "holder": lines(line["name"], f"({kind}{country})"),
            "identity": lines(labelled("УНП", line["unp"]), line["personal_id"], line["document"]),
            "contacts": lines(line["address"], line["phone"]),
            "bank": bank or "не указаны",
            **{section.value: line[section] or None for section in ENCUMBERED},
        }
