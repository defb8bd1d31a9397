"""The act that both depositaries and the issuer sign when an issue is handed over."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.money import ZERO
from depository.core.printing.form import Form, Signature, bonds, money
from depository.core.tables.table import Column, Table
from holders.models import Section
from holders.printed.facts import issue_facts
from payments.models import Handover
from payments.takeover.handover import OWED_SUMS


def sections_table(handover: Handover) -> Table:
    sections = handover.manifest["sections"]
    rows = [{"section": each, "bonds": sections[each]} for each in Section if each in sections]
    columns = [
        Column("section", _("section"), choices=Section, width=30),
        Column("bonds", _("bonds"), numeric=True),
    ]
    return Table(_("Bonds by section"), columns, rows, {"bonds": sum(sections.values())})


def owed_table(handover: Handover) -> Table:
    rows = [
        {"date": date.fromisoformat(row["date"]), **{key: Decimal(row[key]) for key in OWED_SUMS}}
        for row in handover.manifest["owed"]
    ]
    titles = zip(OWED_SUMS, (_("nominal"), _("income"), _("penalty")), strict=True)
    columns = [
        Column("date", _("scheduled date")),
        *(
            Column(key, f"{title}, {handover.issue.currency}", numeric=True)
            for key, title in titles
        ),
    ]
    totals = {
        key: sum((Decimal(row[key]) for row in handover.manifest["owed"]), ZERO)
        for key in OWED_SUMS
    }
    return Table(_("Money still owed"), columns, rows, totals)


def act_form(handover: Handover) -> Form:
    issue, manifest, owed = handover.issue, handover.manifest, owed_table(handover)
    days = {
        key: show(date.fromisoformat(manifest[key]))
        for key in ("first_record_date", "first_payment_date", "balances_on")
    }
    debt = sum((owed.totals or {}).values(), ZERO)
    annulled = issue.quantity - sum(manifest["sections"].values())
    files = ", ".join(sorted(manifest["files"]))
    return Form(
        "Акт приёма-передачи выпуска облигаций",
        f"{issue.code}/{handover.pk}",
        handover.date,
        marks=[f"Передача отменена {show(handover.called_off_on)}"] * bool(handover.called_off_on),
        facts=[
            ("Передаёт", manifest["from"]),
            ("Принимает", handover.receiver),
            ("Основание", handover.ground),
            *issue_facts(issue),
            ("Объём выпуска", bonds(issue.quantity)),
            ("Ранее аннулировано", bonds(annulled) if annulled else ""),
            ("Остатки на дату", days["balances_on"]),
            ("Счетов с облигациями", manifest["holders"]),
        ],
        paragraphs=[
            "Передающий депозитарий передал, а принимающий принял условия выпуска, список"
            " владельцев с остатками и обременениями и сведения о невыплаченных суммах.",
            f"Первая выплата принимающего депозитария — за период {manifest['first_period']}:"
            f" реестр на {days['first_record_date']}, выплата {days['first_payment_date']}."
            " Передающий депозитарий больше не формирует реестры и ведомости по выпуску.",
        ],
        tables=[sections_table(handover), *([owed] if debt else [])],
        totals=[
            ("Размещено, включая выкупленные", bonds(manifest["placed"])),
            ("Не выплачено владельцам", money(debt, issue.currency) if debt else "нет"),
        ],
        notes=[
            "Невыплаченные суммы остаются долгом эмитента; деньги по акту не передаются."
            * bool(debt),
            *(f"К сведению: {note}." for note in manifest["notes"]),
            f"Приложение: архив с файлами {files}. SHA-256 архива: {handover.sha256}.",
        ],
        signatures=[
            Signature("Передал", stamp=True),
            Signature("Принял", stamp=True),
            Signature("Эмитент", stamp=True),
        ],
    )
