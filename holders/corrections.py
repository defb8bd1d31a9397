"""Putting the journal right: by a reversing entry, or by a correction behind formed registers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import permutations
from typing import TypedDict

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show
from depository.core.figures import Figure, differences
from depository.core.hooks import Hook
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders import references
from holders.ledger.planning import plan
from holders.ledger.posting import post, post_one
from holders.ledger.routes import ROUTES, Kind, Movement, reversal_of
from holders.ledger.rules import Rules
from holders.models import Account, Register, Section, Transfer
from holders.models.journal import ISSUE
from holders.registers import replace_register
from issues.decrees import current_calendar
from issues.models import Issue

_TRADES = (
    *(Kind.PLACEMENT, Kind.SALE, Kind.GIFT, Kind.RESALE, Kind.BUYBACK),
    *(Kind.TO_DEPOSITARY, Kind.FROM_DEPOSITARY, Kind.OPENING),
)
# What a correction may enter in the past.
BACK_DATED = (*_TRADES, Kind.INHERITANCE, Kind.COURT_ORDER)
_REVERSIBLE = (
    *BACK_DATED,
    *(Kind.PLEDGE, Kind.PLEDGE_RELEASE, Kind.ENFORCEMENT, Kind.ARREST, Kind.ARREST_LIFTING),
    *(Kind.BLOCK, Kind.UNBLOCK, Kind.ANNULMENT),
)
_SHOWN = ("date", "from_account", "to_account", "quantity")

# Comes before a correction's entries, which may need bonds that were withdrawn on being paid for.
before_correcting: Hook[[Actor, Issue, Sequence[Movement]]] = Hook()
# Follows a correction, once its registers are replaced.
corrected: Hook[[Actor, Issue]] = Hook()


class BackDated(TypedDict):
    """An entry that should have been made. The issuer's side is None."""

    kind: str
    date: date
    quantity: int
    from_account: Account | None
    to_account: Account | None


def reversal_problem(entry: Transfer) -> Problem | None:
    if (
        entry.kind not in _REVERSIBLE
        or entry.from_section in (Section.RESERVED, Section.REDEEMED)
        or references.is_early_redemption(entry.reference)
    ):
        message = _("this entry is part of another procedure and cannot be reversed on its own")
    elif Transfer.objects.filter(reverses=entry).exists():
        message = _("this entry has already been reversed")
    else:
        return None
    return Problem("not_reversible", str(message))


def _entry_figures(entry: Transfer) -> list[Figure]:
    return [
        Figure(_("entry to reverse"), entry),
        *differences(Transfer(), {name: getattr(entry, name) for name in ("kind", *_SHOWN)}),
    ]


def _reversal_figures(entry: Transfer, day: date, ground: str) -> Iterator[Figure]:
    yield Figure(ISSUE, entry.issue)
    yield from _entry_figures(entry)
    yield Figure(_("date of the reversal"), day)
    yield Figure(_("ground"), ground)


@controlled("entry.reverse", _("Reversal of an entry"), figures=_reversal_figures, subject="entry")
def reverse_entry(actor: Actor, *, entry: Transfer, day: date, ground: str) -> Transfer:
    """Undoes an entry from `day` on. Registers that are formed stay as they are."""
    entry.issue.lock()
    movement = _reversal(entry, day, ground)
    if day < entry.date:
        message = _("a reversal cannot come before its entry, which is dated %(day)s")
        raise Refusal("bad_value", message % {"day": show(entry.date)}, field="day")
    # Past a record date, the bonds would go back while their money went to the wrong holder.
    rules = Rules(entry.issue, current_calendar(), actor.today)
    if day > entry.date and entry.kind in _TRADES and (stop := rules.stop_on(Kind.SALE, day)):
        message = _("%(stop)s; reverse the entry on its own date, or make a correction")
        raise Refusal("trading_stopped", message % {"stop": stop}, field="day")
    if _needs_redeemed_bonds(actor, movement):
        message = _(
            "these bonds have since been redeemed; press “Correct” on the entry, and the payout"
            " list will show what was overpaid"
        )
        raise Refusal("insufficient_bonds", str(message))
    reversal = post_one(actor, movement)
    audit.record(actor, _("Entry reversed"), entry, [Figure(_("ground"), ground)])
    return reversal


def _needs_redeemed_bonds(actor: Actor, reversal: Movement) -> bool:
    withdrawn = reversal.issue.transfers.filter(
        kind=Kind.REDEMPTION,
        from_account__number=reversal.from_account,
        from_section=Section.FREE,
        reference__contains=references.AT_MATURITY,
    )
    return (
        reversal.from_section == Section.FREE
        and withdrawn.exists()
        and any(x.code == "insufficient_bonds" for x in plan([reversal], actor.today).problems)
    )


def _correction_figures(
    issue: Issue, wrong: Transfer | None, right: BackDated | None, ground: str
) -> Iterator[Figure]:
    issue.lock()
    if wrong:
        yield from _entry_figures(wrong)
    if right:
        yield Figure(_("entry to make"), Kind(right["kind"]))
        # In our order: PostgreSQL gives a stored argument's keys back in its own.
        values = dict(right)
        yield from differences(Transfer(), {name: values[name] for name in _SHOWN})
    yield Figure(_("ground"), ground)
    for register in _affected(issue, wrong, right):
        yield Figure(_("new version of the register as of"), register.date)


@controlled("ledger.correct", _("Correction"), figures=_correction_figures, subject="issue")
def correct(
    actor: Actor, *, issue: Issue, wrong: Transfer | None, right: BackDated | None, ground: str
) -> Transfer:
    """Reverses `wrong` on its own date, enters `right`, and replaces the registers since then."""
    issue.lock()
    movements = []
    if wrong:
        reference = f"correction:{issue.code}:reversal:{issue.transfers.count() + 1}"
        movements.append(replace(_reversal(wrong, wrong.date, ground), reference=reference))
    if right:
        movements.append(_back_dated(issue, right, wrong, ground))
    if not movements or (wrong and wrong.issue != issue):
        message = _("name an entry of this issue to reverse, an entry to make, or both")
        raise Refusal("missing_value", str(message))
    before_correcting(actor, issue, movements)
    # Either may need the bonds that the other brings, and only the day's close counts.
    in_order = min(permutations(movements), key=lambda each: _hindrances(actor, each))
    post(actor, in_order, behind_seal=True)
    audit.record(
        actor, _("Correction made"), issue, _correction_figures(issue, wrong, right, ground)
    )
    for register in _affected(issue, wrong, right):
        replace_register(actor, register)
    corrected(actor, issue)
    return Transfer.objects.get(reference=movements[-1].reference)


def _hindrances(actor: Actor, movements: Sequence[Movement]) -> tuple[bool, int]:
    result = plan(movements, actor.today, behind_seal=True)
    return bool(result.problems), 0 if result.problems else len(result.earlier_ends)


def _affected(issue: Issue, wrong: Transfer | None, right: BackDated | None) -> QuerySet[Register]:
    since = min(wrong.date if wrong else date.max, right["date"] if right else date.max)
    return issue.registers.filter(is_current=True, date__gte=since).order_by("date")


def _reversal(entry: Transfer, day: date, ground: str) -> Movement:
    refuse_if_any(filter(None, [reversal_problem(entry)]))
    return reversal_of(entry, day, ground)


def _back_dated(issue: Issue, entry: BackDated, wrong: Transfer | None, ground: str) -> Movement:
    if entry["kind"] not in BACK_DATED:
        message = _("write one of: %(options)s") % {"options": ", ".join(BACK_DATED)}
        raise Refusal("bad_value", message, field="kind")
    # The right heir gets the same bonds as the wrong one, even if they await return.
    route, section = ROUTES[entry["kind"]], wrong.from_section if wrong else ""
    return Movement(
        issue,
        entry["kind"],
        entry["date"],
        entry["quantity"],
        f"correction:{issue.code}:{issue.transfers.count() + 1}",
        from_account=_number(entry["from_account"]),
        to_account=_number(entry["to_account"]),
        from_section=section if route.keeps_section and section in route.sources else "",
        ground=ground,
    )


def _number(account: Account | None) -> str:
    return account.number if account else ""
