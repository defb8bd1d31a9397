"""Checks movements against every rule, without writing anything."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.refusals import Problem
from depository.core.repeats import Repeats
from depository.core.spool import Spool, in_order
from depository.core.sql import batches
from holders.accounts import unknown_account
from holders.ledger.ended_reserves import EndedReserve, ended_after
from holders.ledger.positions import Positions
from holders.ledger.routes import ROUTES, Kind, Movement
from holders.ledger.rules import PARTY_LOOKUPS, Party, Rules
from holders.models import Account, Ledger, Section, Transfer
from holders.models.journal import ISSUER_SECTIONS
from issues.decrees import current_calendar
from issues.models import Issue

MOST_BONDS = 2_000_000_000
BATCH = 5000  # movements


class Entry(NamedTuple):
    """What a journal row says. Two rows under one reference must agree in all of it."""

    issue_id: int
    kind: str
    date: date
    from_account_id: int | None
    from_section: str
    to_account_id: int | None
    to_section: str
    quantity: int


class Shortfall(NamedTuple):
    """Reserved bonds that must be free by a day, because an entry by law takes them."""

    movement: Movement
    account_id: int
    day: date  # later than the movement's, if the bonds were reserved after it
    quantity: int


@dataclass
class Plan:
    new: Spool[tuple[Movement, Entry]] = field(default_factory=Spool)  # in the order of posting
    repeated: Spool[Movement] = field(default_factory=Spool)  # posted before, just so
    problems: list[Problem] | Spool[Problem] = field(default_factory=Spool)
    shortfalls: list[Shortfall] = field(default_factory=list)
    # Pairs of entries that end a past reservation earlier. They are posted before `new`.
    earlier_ends: list[tuple[Movement, Entry]] = field(default_factory=list)
    positions: dict[Issue, Positions] = field(default_factory=dict)  # once `new` is posted


def plan(movements: Sequence[Movement], today: date, *, behind_seal: bool = False) -> Plan:
    """Takes the movements in date order, then in the order given."""
    result, calendar = Plan(), current_calendar()
    by_issue: dict[Issue, Spool[Movement]] = defaultdict(Spool)
    for movement in in_order(movements, key=lambda each: each.date):
        by_issue[movement.issue].append(movement)
    references = _References(movements)
    for issue, own in by_issue.items():
        planner = _Planner(Rules(issue, calendar, today), own, references, behind_seal)
        result.positions[issue] = planner.positions
        for batch in batches(own, BATCH):
            planner.turn_to(batch)
            for movement in batch:
                planner.add(movement, result)
    result.problems = in_order(result.problems, key=lambda problem: problem.row or 0)
    return result


def reserved_in_words(result: Plan) -> dict[int | None, str]:
    """A warning for each movement that takes reserved bonds, by its row."""
    taken = Counter[Movement]()
    for shortfall in result.shortfalls:
        taken[shortfall.movement] += shortfall.quantity
    message = _(
        "this takes reserved bonds of account %(number)s: %(bonds)s; the buyback application or"
        " consent to conversion ends for them"
    )
    return {
        movement.row: message % {"number": movement.from_account, "bonds": show(bonds)}
        for movement, bonds in taken.items()
    }


class _References:
    """The entries under the references of one batch, be they in the journal or only planned."""

    def __init__(self, movements: Sequence[Movement]) -> None:
        self._repeats = Repeats(movement.reference for movement in movements)
        self._planned: dict[str, Entry] = {}
        self._stored: dict[str, Entry] = {}

    def turn_to(self, batch: list[Movement]) -> None:
        stored = Transfer.objects.filter(reference__in=[each.reference for each in batch])
        rows = stored.values_list("reference", *Entry._fields)
        self._stored = {reference: Entry(*values) for reference, *values in rows}

    def get(self, reference: str) -> Entry | None:
        return self._planned.get(reference) or self._stored.get(reference)

    def add(self, reference: str, entry: Entry) -> None:
        if reference in self._repeats:
            self._planned[reference] = entry


def _too_few_with_reserve(movement: Movement, most: int) -> Problem:
    message = _(
        "account %(number)s can give up only %(available)s, free and reserved together,"
        " on %(day)s, later entries included, and %(wanted)s are wanted"
    )
    facts = {"number": movement.from_account, "available": show(most)}
    facts |= {"wanted": show(movement.quantity), "day": show(movement.date)}
    return Problem("insufficient_bonds", message % facts, field="quantity")


class _Planner:
    def __init__(
        self, rules: Rules, movements: Sequence[Movement], posted: _References, behind_seal: bool
    ) -> None:
        self.rules, self.posted, self.behind_seal = rules, posted, behind_seal
        ledger = Ledger.objects.select_related("issuer_account").get(issue=rules.issue)
        self.issuer_number = ledger.issuer_account.number
        self.parties: dict[str, Party] = {}
        self.positions = Positions(rules.issue, (), movements[0].date)
        self.ended: dict[int, list[EndedReserve]] = {}
        self.reversals = [each for each in movements if each.kind == Kind.REVERSAL]

    def turn_to(self, movements: list[Movement]) -> None:
        """Loads what the next batch needs, so that a million movements are never in memory."""
        self.posted.turn_to(movements)
        numbers = {number for each in movements for number in (each.from_account, each.to_account)}
        self.parties = {
            row[1]: Party(*row)
            for batch in batches(numbers | {self.issuer_number})
            for row in Account.objects.filter(number__in=batch).values_list(*PARTY_LOOKUPS)
        }
        self.positions.turn_to([party.id for party in self.parties.values()])

    def add(self, movement: Movement, result: Plan) -> None:
        movement = self._complete(movement)
        problems = list(self._shape_problems(movement))
        if not problems:
            entry = self._entry(movement)
            if self.posted.get(movement.reference) == entry:
                result.repeated.append(movement)
                return
            problems = list(self._rule_problems(movement))
            if not problems and (problems := list(self._overdraft(movement, entry))):
                problems = self._draw_on_reserve(movement, entry, result, problems)
        if problems:
            result.problems += [replace(problem, row=movement.row) for problem in problems]
            return
        if entry.from_account_id:
            self.positions.add((entry.from_account_id, entry.from_section), -entry.quantity)
        if entry.to_account_id:
            self.positions.add((entry.to_account_id, entry.to_section), entry.quantity)
        self.posted.add(movement.reference, entry)
        result.new.append((movement, entry))

    def _complete(self, movement: Movement) -> Movement:
        """Fills in the sections and accounts that the kind of movement implies."""
        route = ROUTES[movement.kind]
        source = movement.from_section or next(iter(route.sources), "")
        target = movement.to_section or next(iter(route.targets), "")
        target = source if route.keeps_section else target
        if source not in (route.sources or ("",)) or target not in (route.targets or ("",)):
            raise ValueError(f"A {movement.kind} cannot go from {source!r} to {target!r}")
        sender = movement.from_account or (self.issuer_number if source in ISSUER_SECTIONS else "")
        receiver = movement.to_account or (self.issuer_number if target in ISSUER_SECTIONS else "")
        return replace(
            movement,
            from_account=sender,
            from_section=source,
            to_account=sender if route.same_account else receiver,
            to_section=target,
        )

    def _entry(self, movement: Movement) -> Entry:
        return Entry(
            movement.issue.pk,
            movement.kind,
            movement.date,
            self.parties[movement.from_account].id if movement.from_section else None,
            movement.from_section,
            self.parties[movement.to_account].id if movement.to_section else None,
            movement.to_section,
            movement.quantity,
        )

    def _sides(self, movement: Movement) -> Iterator[tuple[str, str, str]]:
        if movement.from_section:
            yield "from_account", movement.from_account, movement.from_section
        if movement.to_section and not ROUTES[movement.kind].same_account:
            yield "to_account", movement.to_account, movement.to_section

    def _shape_problems(self, movement: Movement) -> Iterator[Problem]:
        if not 0 < movement.quantity <= MOST_BONDS:
            message = _("the number of bonds must be a whole number above zero")
            yield Problem("bad_value", message, field="quantity")
        if not 0 < len(movement.reference) <= 100:
            message = _("a reference is needed, of up to 100 characters")
            yield Problem("bad_value", message, field="reference")
        for side, number, section in self._sides(movement):
            if problem := self._account_problem(movement, side, number, section):
                yield problem
        is_to_itself = movement.from_account and movement.from_account == movement.to_account
        if (
            is_to_itself
            and movement.kind not in (Kind.REVERSAL, Kind.OPENING)
            and not ROUTES[movement.kind].same_account
        ):
            yield Problem("bad_value", _("the two accounts are the same"), field="to_account")

    def _account_problem(
        self, movement: Movement, side: str, number: str, section: str
    ) -> Problem | None:
        if not number:
            return Problem("missing_value", _("this operation needs this account"), field=side)
        if number not in self.parties:
            return unknown_account(number, side)
        kind = self.parties[number].kind
        if section in ISSUER_SECTIONS:
            if number == self.issuer_number:
                return None
            message = _("this side is the issuer's; leave it empty instead of %(number)s")
        elif ROUTES[movement.kind].correspondent == side:
            if kind == Account.Kind.CORRESPONDENT:
                return None
            message = _("%(number)s is not a correspondent account of another depositary")
        elif kind in (Account.Kind.HOLDER, Account.Kind.CORRESPONDENT):
            return None
        else:
            message = _("%(number)s is not a holder's account; check it and the kind of operation")
        return Problem("bad_value", message % {"number": number}, field=side)

    def _rule_problems(self, movement: Movement) -> Iterator[Problem]:
        if self.posted.get(movement.reference):
            message = _(
                "reference %(reference)s belongs to an entry with other contents; use a new one"
            )
            yield Problem(
                "reference_reused", message % {"reference": movement.reference}, field="reference"
            )
            return
        # An opening balance may be dated on a day off, and so may its reversal.
        is_on_own_date = movement.reverses and movement.reverses.date == movement.date
        for problem in self.rules.date_problems(movement.kind, movement.date):
            if not ((is_on_own_date or movement.any_day) and problem.code == "day_off"):
                yield problem
        if not self.behind_seal and (
            sealed := self.rules.seal_problem(movement.kind, movement.date)
        ):
            yield sealed
        for side, number, _section in self._sides(movement):
            party = self.parties[number]
            if party.closed_on:
                message = _("account %(number)s is closed; to use it, reopen it on its page")
                yield Problem("account_closed", message % {"number": number}, field=side)
            elif side == "to_account" and (
                barred := self.rules.receiver_problem(movement.kind, party)
            ):
                yield barred

    def _draw_on_reserve(
        self, movement: Movement, entry: Entry, result: Plan, overdraft: list[Problem]
    ) -> list[Problem]:
        """Covers an entry with reserved bonds, or says why they cannot cover it.

        The law takes any. A correction takes only those whose reservation has since ended.
        """
        assert entry.from_account_id
        account, is_by_law = entry.from_account_id, self._may_take_reserved(movement)
        free, reserved = (account, Section.FREE), (account, Section.RESERVED)
        if movement.from_section != Section.FREE or not (is_by_law or self.behind_seal):
            return overdraft
        if account not in self.ended:
            self.ended[account] = ended_after(self.rules.issue, account, entry.date)
        standing = is_by_law and self.positions.balances[reserved]
        if not (standing or self.ended[account]):
            return overdraft
        closing = self.positions.closing_balances(free, entry.date)

        def takeable(day: date) -> int:
            ended = sum(each.bonds for each in self._ended_on(account, day))
            on_the_day = self.positions.closing_balances(reserved, day)[day]
            return min(on_the_day, ended + is_by_law * self.positions.available(reserved, day))

        if (most := min(left + takeable(day) for day, left in closing.items())) < entry.quantity:
            return [_too_few_with_reserve(movement, most)] if is_by_law else overdraft
        for day in closing:
            short = entry.quantity - self.positions.closing_balances(free, day)[day]
            for each in self._ended_on(account, day):
                if (bonds := min(short, each.bonds)) > 0:
                    self._end_earlier(movement, each, day, bonds, result)
                    short -= bonds
            if short > 0:
                result.shortfalls.append(Shortfall(movement, account, day, short))
                self.positions.add(reserved, -short, day)
                self.positions.add(free, short, day)
        return []

    def _ended_on(self, account: int, day: date) -> list[EndedReserve]:
        """Those that still stood on the day."""
        return [each for each in self.ended[account] if each.began <= day < each.ended]

    def _end_earlier(
        self, cause: Movement, reserve: EndedReserve, day: date, bonds: int, result: Plan
    ) -> None:
        reserve.bonds -= bonds
        serial = cause.issue.transfers.count()
        for kind, on in ((Kind.RESERVATION_END, day), (Kind.RESERVATION, reserve.ended)):
            reference = f"{reserve.reserver}earlier:{serial + len(result.earlier_ends)}"
            movement = Movement(cause.issue, kind, on, bonds, reference, cause.from_account)
            movement = self._complete(replace(movement, ground=cause.ground))
            entry = self._entry(movement)
            assert entry.from_account_id
            self.positions.add((entry.from_account_id, entry.from_section), -bonds, on)
            self.positions.add((entry.from_account_id, entry.to_section), bonds, on)
            result.earlier_ends.append((movement, entry))

    def _may_take_reserved(self, movement: Movement) -> bool:
        # A reservation must not end for want of bonds that the same correction brings back.
        return (
            ROUTES[movement.kind].takes_reserved
            and movement.from_section == Section.FREE
            and not any(
                each.to_account == movement.from_account and each.date > movement.date
                for each in self.reversals
            )
        )

    def _overdraft(self, movement: Movement, entry: Entry) -> Iterator[Problem]:
        if entry.from_account_id is None:
            return
        available = self.positions.available(
            (entry.from_account_id, entry.from_section), entry.date
        )
        if available < entry.quantity:
            message = _(
                "account %(number)s can give up only %(available)s from its section “%(section)s”"
                " on %(day)s, later entries included, and %(wanted)s are wanted"
            )
            facts = {"number": movement.from_account, "section": Section(entry.from_section).label}
            facts |= {
                "available": show(available),
                "wanted": show(entry.quantity),
                "day": show(entry.date),
            }
            yield Problem("insufficient_bonds", message % facts, field="quantity")
