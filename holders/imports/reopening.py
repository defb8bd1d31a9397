"""When an import may post behind formed registers, which then get new versions.

That is so where a register is empty for want of opening balances, and where undoing an import has
just replaced it, so that the corrected file can follow.
"""

from collections.abc import Iterable, Sequence
from datetime import date

from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.imports.resources import Plan
from depository.core.spool import gathered
from depository.core.sql import batches
from depository.core.tables.reading import Record
from holders import corrections, references
from holders.ledger import planning
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.models import Register, Transfer
from holders.registers import replace_register
from issues.models import Issue


def registers_since(movements: Iterable[Movement]) -> list[Register]:
    """Those in force that the movements would change."""
    first_days: dict[Issue, date] = {}
    for each in movements:
        first_days[each.issue] = min(each.date, first_days.get(each.issue, each.date))
    return [
        register
        for issue, day in sorted(first_days.items(), key=lambda pair: pair[0].pk)
        for register in issue.registers.filter(is_current=True, date__gte=day).order_by("date")
    ]


def replace_registers(actor: Actor, registers: Sequence[Register]) -> None:
    """Follows entries that were posted behind them."""
    for register in registers:
        replace_register(actor, register)
    for issue in dict.fromkeys(register.issue for register in registers):
        corrections.corrected(actor, issue)


def check(plan: Plan, movements: Sequence[Movement], today: date) -> planning.Plan:
    """Tries the ledger's rules, and warns of each register that will be replaced."""
    checked, registers = _planned(movements, today)
    for register in registers:
        message = _("“%(register)s” gets a new version, and its list follows")
        plan.warn("register_replaced", message % {"register": register})
    return checked


def post_imported(actor: Actor, movements: Sequence[Movement]) -> None:
    registers = _planned(movements, actor.today)[1] if _may_reopen(movements) else []
    post(actor, movements, behind_seal=bool(registers))
    replace_registers(actor, registers)


def renew_references(records: Iterable[Record]) -> None:
    """An undone transfer keeps its reference, so its next posting is numbered: “17 (2)”."""
    for batch in batches(records):
        rows, attempt = [(each.values["reference"], each) for each in batch], 1
        while undone := _undone([each.values["reference"] for _typed, each in rows]):
            rows = [row for row in rows if row[1].values["reference"] in undone]
            attempt += 1
            for typed, each in rows:
                each.values["reference"] = f"{typed[:94]} ({attempt})"


def _undone(wanted: list[str]) -> set[str]:
    entries = Transfer.objects.filter(
        reference__in=wanted, reversal__reference__contains=references.UNDOING
    )
    return set(entries.values_list("reference", flat=True))


def _planned(movements: Sequence[Movement], today: date) -> tuple[planning.Plan, list[Register]]:
    if _may_reopen(movements):
        behind = planning.plan(movements, today, behind_seal=True)
        new = gathered(movement for movement, _entry in behind.new)
        registers = registers_since(new)
        if all(_is_open(register, new) for register in registers):
            return behind, registers
        del behind  # two plans of a long file would not fit
    return planning.plan(movements, today), []


def _may_reopen(movements: Sequence[Movement]) -> bool:
    return any(_is_open(register, movements) for register in registers_since(movements))


def _is_open(register: Register, movements: Sequence[Movement]) -> bool:
    if not register.quantity and movements[0].kind in (Kind.OPENING, Kind.ANNULMENT):
        return True
    return _files_awaited(register) > 0


def _files_awaited(register: Register) -> int:
    """Each undoing that replaced the register lets one corrected file in behind it."""
    issue, awaited, previous = register.issue, 0, None
    entries = issue.transfers.filter(date__lte=register.date)
    for version in issue.registers.filter(date=register.date, version__gt=1).order_by("version"):
        cause = entries.filter(pk__lte=version.last_transfer_id).latest("id")
        if cause != previous:
            awaited = awaited + 1 if references.UNDOING in cause.reference else max(awaited - 1, 0)
        previous = cause
    return awaited
