"""Opening balances: the holdings of an issue that is already in circulation."""

from collections import Counter
from collections.abc import Mapping
from datetime import date

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.imports.resources import Plan
from holders.imports.holder_rows import Listed
from holders.ledger import planning
from holders.ledger.positions import available
from holders.ledger.routes import Kind, Movement
from holders.models import Section
from issues.models import Issue


def opening_movements(
    plan: Plan, issue: Issue, day: date, listed: Mapping[str, Listed]
) -> list[Movement]:
    """The balances still to post. An account gets one in an issue, unless that was reversed."""
    entries = issue.transfers.filter(kind=Kind.OPENING)
    standing = entries.filter(reversal__isnull=True).values_list(
        "to_account__number", "quantity", "date"
    )
    posted = {number: (quantity, posted_on) for number, quantity, posted_on in standing}
    attempts = Counter(entries.values_list("to_account__number", flat=True))
    movements = []
    for number, each in listed.items():
        quantity = each.values.get("quantity")
        if number in posted:
            if quantity is not None and posted[number] != (quantity, day):
                message = _(
                    "the account already has an opening balance of %(quantity)s on %(day)s;"
                    " reverse that entry before loading another"
                )
                facts = dict(zip(("quantity", "day"), map(show, posted[number]), strict=True))
                plan.error("reference_reused", message % facts, each.row, "quantity")
        elif quantity:
            reference = f"{issue.code}:opening:{number}" + (
                f":{attempts[number] + 1}" if attempts[number] else ""
            )
            movements.append(
                Movement(
                    issue,
                    Kind.OPENING,
                    day,
                    quantity,
                    reference,
                    to_account=number,
                    ground=plan.reading.source,
                    row=each.row,
                )
            )
        elif quantity is None:
            message = _("the number of bonds is not given, so the account gets no opening balance")
            plan.warn("no_quantity", message, each.row, "quantity")
    return movements


def check_openings(plan: Plan, movements: list[Movement], today: date) -> None:
    """Tries the ledger's rules. The accounts must exist. What every row shares is said once."""
    said = set()
    for problem in planning.plan(movements, today).problems:
        if problem.field in ("date", "issue"):
            if problem.code not in said:
                plan.error(problem.code, problem.message)
        elif problem.code == "insufficient_bonds":
            if problem.code not in said:
                plan.error(problem.code, _too_many(movements), problem.row, "quantity")
        else:
            plan.error(
                problem.code, problem.message, problem.row, problem.field.removeprefix("to_")
            )
        said.add(problem.code)


def _too_many(movements: list[Movement]) -> str:
    issue, day = movements[0].issue, movements[0].date
    message = _(
        "the opening balances add up to %(wanted)s bonds, but only %(left)s of the %(issued)s"
        " in %(code)s are unplaced from %(day)s on; check the quantities and the date"
    )
    return message % {
        "wanted": show(sum(movement.quantity for movement in movements)),
        "left": show(available(issue, issue.ledger.issuer_account, Section.UNPLACED, day)),
        "issued": show(issue.quantity),
        "code": issue.code,
        "day": show(day),
    }
