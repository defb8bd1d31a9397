"""Opening balances: the holdings of an issue that is already in circulation."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from operator import attrgetter
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.imports.bulk import among
from depository.core.imports.resources import NEW, UNCHANGED, Change, Plan
from depository.core.spool import Spool, gathered, in_order
from depository.core.sql import batches
from depository.core.tables.reading import Record
from holders import service
from holders.imports import reopening
from holders.imports.holder_rows import Listed
from holders.imports.opening_columns import ANNULLED, PLACE_NAMES, UNPAID, place_named
from holders.ledger.positions import available
from holders.ledger.routes import Kind, Movement
from holders.models import Account, Encumbrance, EncumbranceChange, Section, Transfer
from holders.models.encumbrances import SECTIONS
from holders.models.journal import ISSUER_SECTIONS
from issues.models import Issue
from issues.pricing import schedule_of

ISSUERS_PLACES = (*ISSUER_SECTIONS, ANNULLED)
CHARGES: dict[str, Encumbrance.Kind] = {
    Section.PLEDGED: Encumbrance.Kind.PLEDGE,
    Section.ARRESTED: Encumbrance.Kind.ARREST,
    Section.BLOCKED: Encumbrance.Kind.BLOCK,
    UNPAID: Encumbrance.Kind.UNPAID,
}
HOLDERS_PLACES = (Section.FREE, *CHARGES)
# A row's quantity includes the bonds in these columns.
INCLUDED = (Section.PLEDGED, Section.ARRESTED, Section.BLOCKED)


@dataclass(slots=True)
class Holding:
    """Some bonds of one account, in one place and under one encumbrance or none."""

    number: str
    place: str
    quantity: int
    record: Record
    reference: str = ""
    first_row: int = 0  # of its account

    @property
    def section(self) -> str:
        if self.place in CHARGES:
            return SECTIONS[CHARGES[self.place]]
        return "" if self.place == ANNULLED else self.place


def opening_entries(issue: Issue) -> QuerySet[Transfer]:
    """With the annulments that came before the takeover, and with the reversed ones."""
    annulled = Q(kind=Kind.ANNULMENT, reference__startswith=f"{issue.code}:opening:")
    return issue.transfers.filter(Q(kind=Kind.OPENING) | annulled)


def is_issuers(record: Record) -> bool:
    """Such a row names no holder, so no account is opened for it."""
    return "section" in record.values and place_named(record.values["section"]) in ISSUERS_PLACES


class Openings:
    """The balances still to post. An account gets them once in an issue, unless reversed."""

    def __init__(self, plan: Plan, issue: Issue, day: date) -> None:
        self.plan, self.issue, self.day = plan, issue, day
        self.issuer_number = issue.ledger.issuer_account.number
        self.holdings: list[Holding] | Spool[Holding] = Spool()
        self._attempts = Counter[str]()
        self._posted: dict[str, list[tuple[str, int, date]]] = defaultdict(list)

    def holdings_of(self, listed: Mapping[str, Listed]) -> list[Holding]:
        """What these accounts are still to get."""
        self._recall(Q(to_account__number__in=batch) for batch in among(listed))
        return [
            replace(holding, first_row=each.row)
            for number, each in listed.items()
            for holding in self._unposted(number, list(self._of_holder(number, each)))
        ]

    def add(self, holdings: Iterable[Holding]) -> None:
        self.holdings.extend(holdings)

    def add_issuers(self, records: Sequence[Record]) -> list[Change]:
        """The issuer's rows come last, after those of all the holders."""
        self.holdings = in_order(self.holdings, attrgetter("first_row"))
        self._recall([Q(to_account__number=self.issuer_number) | Q(to_account=None)])
        own = list(self._unposted(self.issuer_number, list(self._of_issuer(records))))
        self.add(own)
        self.plan.needs_approval = self.plan.needs_approval or bool(own)
        subject = f"{self.issuer_number} · {self.issue.issuer}"
        return [
            Change(
                record.row,
                NEW if own else UNCHANGED,
                subject,
                {key: record.values.get(key) for key in ("section", "quantity")},
            )
            for record in records
        ]

    def _recall(self, conditions: Iterable[Q]) -> None:
        """Loads the earlier opening entries of some accounts, and forgets those of others."""
        self._attempts.clear()
        self._posted.clear()
        for condition in conditions:
            entries = opening_entries(self.issue).filter(condition)
            for number, section, quantity, day, reversal in entries.values_list(
                "to_account__number", "to_section", "quantity", "date", "reversal"
            ):
                self._attempts[number or self.issuer_number] += 1
                if not reversal:
                    self._posted[number or self.issuer_number].append((section, quantity, day))

    def check(self, today: date) -> None:
        """Tries the ledger's rules. The accounts must be stored."""
        check_openings(self.plan, self.movements(), today)

    def post(self, actor: Actor) -> None:
        reopening.post_imported(actor, self.movements())
        charged = Spool(each for each in self.holdings if each.place in CHARGES)
        arrested = {each.number for each in charged if "laid_over" in each.record.values}
        # An arrest names the pledge or block under it, which must be stored first.
        opened: dict[tuple[str, str], Encumbrance] = {}
        for are_arrests in (False, True):
            own = (each for each in charged if (each.place == Section.ARRESTED) == are_arrests)
            for batch in batches(own):
                made = self._encumber(batch, opened)
                opened |= {key: each for key, each in made.items() if key[0] in arrested}

    def _unposted(self, number: str, holdings: list[Holding]) -> Iterator[Holding]:
        if not holdings:
            return
        given = sorted(
            (each.section, each.quantity, self.day) for each in holdings if each.quantity
        )
        if posted := sorted(self._posted.get(number, ())):
            if posted != given:
                message = _(
                    "the account already has an opening balance of %(quantity)s on %(day)s;"
                    " undo that import, or reverse that entry, before loading another"
                )
                facts = {"quantity": show(sum(row[1] for row in posted)), "day": show(posted[0][2])}
                row = holdings[0].record.row
                self.plan.error("reference_reused", message % facts, row, "quantity")
            return
        under_arrest = {each.record.values.get("laid_over") for each in holdings} - {None}
        for each in holdings:
            if each.quantity:
                self._attempts[number] += 1
                attempt = f":{self._attempts[number]}" if self._attempts[number] > 1 else ""
                each.reference = f"{self.issue.code}:opening:{number}{attempt}"
            elif each.record.values.get("encumbrance_ground") not in under_arrest:
                continue
            yield each
            if each.place in CHARGES:
                self._check_encumbrance(each, holdings)

    def _of_holder(self, number: str, listed: Listed) -> Iterator[Holding]:
        if listed.values.get("unp") == self.issue.issuer.unp and listed.values.get("quantity"):
            message = _(
                "this holder has the issuer's UNP and will be paid income; if the bonds are the"
                " issuer's own, give their section as “bought back”, “unplaced” or “annulled”"
            )
            self.plan.warn("issuer_as_holder", message, listed.row, "unp")
        for record in listed.holdings:
            place = place_named(record.values.get("section", ""))
            if place not in HOLDERS_PLACES:
                message = _("no balance opens in “%(section)s”; write one of: %(options)s")
                names = [PLACE_NAMES[each] for each in (*HOLDERS_PLACES, *ISSUERS_PLACES)]
                facts = {"section": record.values["section"], "options": show(names)}
                self.plan.error("bad_value", message % facts, record.row, "section")
            elif "quantity" in record.values:
                yield from self._split(number, place, record)
            elif any(map(record.values.get, INCLUDED)):
                self._report_excess(record)
            elif number not in self._posted:
                message = _(
                    "the number of bonds is not given, so the account gets no opening balance"
                )
                self.plan.warn("no_quantity", message, record.row, "quantity")

    def _split(self, number: str, place: str, record: Record) -> Iterator[Holding]:
        values = record.values
        parts: dict[str, int] = {each: values[each] for each in INCLUDED if values.get(each)}
        rest = values["quantity"] - sum(parts.values())
        if rest < 0:
            self._report_excess(record)
        elif place == Section.FREE and not parts and rest and "beneficiary" in values:
            message = _("the row says in whose favour the bonds are held, but not in which section")
            self.plan.error("missing_value", message, record.row, "section")
        else:
            parts[place] = parts.get(place, 0) + rest
            yield from (Holding(number, *part, record) for part in parts.items())

    def _report_excess(self, record: Record) -> None:
        message = _("this must count all the owner's bonds, the encumbered ones included")
        self.plan.error("bad_value", message, record.row, "quantity")

    def _of_issuer(self, records: Sequence[Record]) -> Iterator[Holding]:
        unp = self.issue.issuer.unp
        for record in records:
            values, place = record.values, place_named(record.values["section"])
            holders = Account.objects.filter(number=values.get("account"), issuer=None)
            identifier = values.get("unp") or values.get("unp_or_personal_id", unp)
            if identifier != unp or "personal_id" in values or holders.exists():
                message = _("only the issuer has the section “%(section)s”, and this is a holder")
                self.plan.error("bad_value", message % values, record.row, "section")
            elif "quantity" not in values:
                if record.sound:
                    message = _("the cell is empty; fill it in")
                    self.plan.error("missing_value", message, record.row, "quantity")
            elif place and place != Section.UNPLACED:  # whatever is left stays unplaced
                yield Holding(self.issuer_number, place, values["quantity"], record)

    def _check_encumbrance(self, holding: Holding, of_account: Sequence[Holding]) -> None:
        values, row = holding.record.values, holding.record.row
        if "beneficiary" not in values and holding.place != UNPAID:
            message = _(
                "the file does not say in whose favour these bonds are %(place)s,"
                " so the encumbrance is opened as unnamed"
            )
            message %= {"place": PLACE_NAMES[holding.place]}
            self.plan.warn("unnamed_encumbrance", message, row, "section")
        if values.get("encumbered_on", self.day) > self.day:
            message = _("the encumbrance is later than the balances; enter it by an order")
            self.plan.error("bad_value", message, row, "encumbered_on")
        under = [
            each.record.values.get("encumbrance_ground")
            for each in of_account
            if each.place in CHARGES and each.place != Section.ARRESTED
        ]
        if "laid_over" in values and (
            holding.place != Section.ARRESTED or under.count(values["laid_over"]) != 1
        ):
            message = _("give this for an arrest: the ground of one pledge or block of its account")
            self.plan.error("bad_value", message, row, "laid_over")

    def movements(self) -> Sequence[Movement]:
        return gathered(
            Movement(
                self.issue,
                Kind.OPENING if each.section else Kind.ANNULMENT,
                self.day,
                each.quantity,
                each.reference,
                to_account=each.number if each.section else "",
                to_section=each.section,
                ground=self.plan.reading.source,
                row=each.record.row,
                any_day=True,
            )
            for each in self.holdings
            if each.quantity
        )

    def _encumber(
        self, holdings: Sequence[Holding], opened: Mapping[tuple[str, str], Encumbrance]
    ) -> dict[tuple[str, str], Encumbrance]:
        accounts = Account.objects.in_bulk({each.number for each in holdings}, field_name="number")
        references = [each.reference for each in holdings]
        entries = Transfer.objects.in_bulk(references, field_name="reference")
        charges = Encumbrance.objects.bulk_create(
            Encumbrance(
                kind=CHARGES[each.place],
                issue=self.issue,
                account=accounts[each.number],
                quantity=each.quantity,
                over=opened.get((each.number, each.record.values.get("laid_over", ""))),
                **self._particulars(each.record.values),
            )
            for each in holdings
        )
        pairs = list(zip(holdings, charges, strict=True))
        EncumbranceChange.objects.bulk_create(
            EncumbranceChange(
                encumbrance=charge, transfer=entries[each.reference], quantity=each.quantity
            )
            for each, charge in pairs
            if each.quantity
        )
        return {(each.number, charge.ground): charge for each, charge in pairs}

    def _particulars(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {
            "date": values.get("encumbered_on", self.day),
            "beneficiary": values.get("beneficiary", ""),
            "ground": values.get("encumbrance_ground", self.plan.reading.source),
        }


def opening_movements(
    plan: Plan, issue: Issue, day: date, listed: Mapping[str, Listed]
) -> list[Movement]:
    """The entries alone. `Openings.post` also opens their encumbrances."""
    openings = Openings(plan, issue, day)
    openings.add(openings.holdings_of(listed))
    openings.add_issuers(list(filter(is_issuers, plan.reading.records)))
    return list(openings.movements())


def check_openings(plan: Plan, movements: Sequence[Movement], today: date) -> None:
    """Tries the ledger's rules. The accounts must exist. What every row shares is said once."""
    said = set()
    for problem in reopening.check(plan, movements, today).problems:
        if problem.field in ("date", "issue"):
            if problem.code not in said:
                plan.error(problem.code, problem.message)
        elif problem.code == "insufficient_bonds":
            if problem.code not in said:
                plan.error(problem.code, _too_many(movements), problem.row, "quantity")
        else:
            key = problem.field.removeprefix("to_")
            plan.error(problem.code, problem.message, problem.row, key)
        said.add(problem.code)
    if movements and not plan.has_errors():
        _warn_of_date(plan, movements[0].issue, movements[0].date, today)
        _warn_of_total(plan, movements)


def _warn_of_date(plan: Plan, issue: Issue, day: date, today: date) -> None:
    if service.has_had_holders(issue) and not service.opened_on(issue):
        return
    for period in schedule_of(issue):
        is_due = period.record_date >= issue.serviced_from or period.payment_date >= today
        if is_due and period.record_date < day:
            message = _(
                "no list can be made from these balances for %(period)s; if that payment is ours,"
                " load the balances as of its record date"
            )
            plan.warn("late_opening", message % {"period": service.period_in_words(period)})
            return


def _warn_of_total(plan: Plan, movements: Sequence[Movement]) -> None:
    issue, day = movements[0].issue, movements[0].date
    unplaced = available(issue, issue.ledger.issuer_account, Section.UNPLACED, day)
    bonds = sum(movement.quantity for movement in movements)
    if bonds < unplaced:
        message = _(
            "the balances add up to %(bonds)s, which leaves %(left)s of the issue unplaced;"
            " check this against the previous depositary's total"
        )
        plan.warn("partly_placed", message % {"bonds": show(bonds), "left": show(unplaced - bonds)})


def _too_many(movements: Sequence[Movement]) -> str:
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
