"""A holder list: holders, their accounts and bank details, and perhaps opening balances."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from operator import attrgetter

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.imports import bulk
from depository.core.imports.resources import CHANGED, NEW, UNCHANGED, Change, Plan, register
from depository.core.refusals import Refusal
from depository.core.spool import Spool
from depository.core.tables.reading import Topic
from depository.core.tables.reading.topics import BONDS_BY_THE_PIECE
from depository.core.tables.table import Column, Table
from holders.account_numbers import StoredNumbers, without_zeros
from holders.changes import lock as lock_changes
from holders.imports.bank_details import bank_changes, stored_banks
from holders.imports.cells import report_lost_zeros, report_no_quantities
from holders.imports.holder_rows import Listed, listed_accounts
from holders.imports.holder_topics import balance_ranking, balance_topic
from holders.imports.identities import Owners
from holders.imports.opening_columns import (
    SECTION_TOPICS,
    OpeningColumns,
    known_place,
    status_or_place,
)
from holders.imports.openings import Openings, is_issuers
from holders.imports.parts import Parts
from holders.imports.storing import Target, Targets, Writer
from holders.models import Account, BankAccount, Holder
from holders.models.holders import DETAILS
from holders.models.journal import ISSUE
from issues.imports.naming import one_issue
from issues.models import Issue

LISTED_KINDS = (Account.Kind.HOLDER, Account.Kind.CORRESPONDENT)
USUAL_KIND = Account.Kind.HOLDER.value
SHORTEST_REAL_NUMBER = 7
SHOWN_OF_BANKS = {key: attrgetter(f"new.{key}") for key in ("iban", "bic", "currency")}
EXPORT_SOURCES = {
    "account": "number",
    **{key: f"holder__{key}" for key in DETAILS},
    **{key: f"bank_accounts__{key}" for key in ("iban", "bic", "currency")},
}
EXPORT_WIDTHS = {"name": 42, "kind": 22, "address": 42, "email": 30, "iban": 34, "country": 9}


@register
class HolderResource(OpeningColumns):
    kind_name = "holders"
    title = _("list of holders")
    permission = "holders.add_holder"
    view_permission = "holders.view_holder"
    touches = "holders.account"
    subject_options = ("issue",)
    is_spooled = True

    def __init__(self, actor: Actor, issue: Issue | None = None, day: date | None = None) -> None:
        """With an issue and a day, the quantities are its opening balances."""
        super().__init__(actor)
        if (issue is None) != (day is None):
            message = _("opening balances need both an issue and a date")
            raise Refusal("missing_value", str(message), field="day" if issue else "issue")
        self.issue, self.day = issue, day
        self.targets = Targets()
        self.openings: Openings | None = None
        self.fields["status"].widget.parse = partial(status_or_place, is_loaded=bool(issue))
        if issue:
            self.fields["quantity"].matching["prefers"] = balance_ranking(day)
            self.fields["section"].widget.parse = known_place

    def topics(self) -> list[Topic]:
        if not (self.issue and self.day):
            return super().topics()
        as_of = balance_topic(self.day, is_opening=True)
        of_balances = [one_issue(self.issue), as_of, BONDS_BY_THE_PIECE]
        return [*super().topics(), *of_balances, *SECTION_TOPICS]

    @classmethod
    def table(cls) -> Table:
        """All holders' accounts, a row for each bank account, in the form that imports back."""
        columns = [
            Column(
                key,
                cls.fields[key].title,
                source,
                cls.fields[key].choices,
                width=EXPORT_WIDTHS.get(key, 18),
            )
            for key, source in EXPORT_SOURCES.items()
        ]
        accounts = Account.objects.filter(kind__in=LISTED_KINDS)
        return Table(_("Holders"), columns, accounts.order_by("number", "bank_accounts__currency"))

    def described_options(self) -> list[Figure]:
        if not self.issue:
            return []
        return [Figure(ISSUE, self.issue), Figure(_("date of the opening balances"), self.day)]

    def compare(self, plan: Plan) -> None:
        lock_changes()
        if self.issue:
            self.issue.lock()
        bulk.lock(Holder, Account, BankAccount)
        self.targets, self.openings = Targets(), self._openings(plan)
        parts, has_quantities = Parts(plan, leaves=is_issuers), False
        for records, numbers in parts:
            listed, stored = _locate(plan, listed_accounts(plan, records), numbers)
            self._compare_part(plan, listed, stored)
            has_quantities = has_quantities or any("quantity" in x.values for x in listed.values())
        _warn_once(plan, "short_account")
        if has_quantities and not self.issue:
            message = _(
                "the quantities are not loaded; name an issue and a date to make them opening "
                "balances"
            )
            plan.warn("unmatched_column", str(message), plan.reading.header_row, "quantity")
        if self.openings:
            for change in self.openings.add_issuers(parts.left):
                plan.add(change)
            self._rehearse_openings(self.openings)

    def _compare_part(
        self, plan: Plan, listed: Mapping[str, Listed], stored: Mapping[str, tuple[int, int]]
    ) -> None:
        holdings = self.openings.holdings_of(listed) if self.openings else []
        credited = {each.number for each in holdings}
        owners = Owners(plan, listed.values(), {holder_id for _id, holder_id in stored.values()})
        # Stored accounts go first: a number that one of them gains may be what a new one joins by.
        owner_of = {
            number: owners.of_stored_account(listed[number], holder_id, account_id)
            for number, (account_id, holder_id) in stored.items()
        }
        for number, each in listed.items():
            if number not in stored:
                owner_of[number] = owners.of_new_account(each)
        banks = stored_banks([account_id for account_id, _holder in stored.values()])
        part = []
        for number, each in listed.items():
            if owner := owner_of[number]:
                account_id = stored[number][0] if number in stored else None
                old = owners.take_details(owner, each)
                changes = tuple(bank_changes(plan, each, banks.pop(account_id or 0, {})))
                kind = each.values.get("account_kind", USUAL_KIND)
                target = Target(number, account_id, owner, changes, kind, each.row)
                part.append((target, _change(each, target, old, is_credited=number in credited)))
        self.targets.add(plan, part)
        if self.openings:
            self.openings.add(each for each in holdings if owner_of[each.number])
        if credited or any(target.banks for target, _change in part):
            plan.needs_approval = True

    def _openings(self, plan: Plan) -> Openings | None:
        if self.issue and self.day and plan.reading.has_column("quantity"):
            return Openings(plan, self.issue, self.day)
        if self.issue:
            report_no_quantities(plan)
        return None

    def _rehearse_openings(self, openings: Openings) -> None:
        """The ledger judges stored accounts, so they are written here and rolled back."""
        if openings.holdings:
            with transaction.atomic():
                for targets in self.targets:
                    Writer(self.actor, targets).write()
                openings.check(self.actor.today)
                transaction.set_rollback(True)

    def writes_to_check(self) -> bool:
        return bool(self.issue)

    def rehearse(self, plan: Plan) -> None:
        """Nothing can refuse a holder's details, and the balances are rehearsed already."""

    def write(self, plan: Plan) -> None:
        self.targets.write(self.actor, plan)
        if self.openings:
            self.openings.post(self.actor)


def _warn_once(plan: Plan, code: str) -> None:
    """Of the warnings that several parts gave, keeps that of the earliest row."""
    warnings = plan.reading.warnings
    if len(rows := [each.row or 0 for each in warnings if each.code == code]) > 1:
        first = min(rows)
        plan.reading.warnings = Spool(x for x in warnings if x.code != code or x.row == first)


def _locate(
    plan: Plan, typed: Mapping[str, Listed], near: list[str]
) -> tuple[dict[str, Listed], dict[str, tuple[int, int]]]:
    """The sound rows by their stored or new number, and the stored ones' account and holder ids."""
    numbers = StoredNumbers(typed, near)
    listed: dict[str, Listed] = {}
    new: dict[str, str] = {}
    known = []
    for number, each in typed.items():
        if found := numbers.find(number):
            known.append(found)
        elif (
            twin := numbers.twin_of(number) or new.setdefault(without_zeros(number), number)
        ) != number:
            report_lost_zeros(plan, each.row, number, twin)
            continue
        if each.sound:
            listed[found or number] = each
    short = next(
        (each for each in new.values() if each.isdigit() and len(each) < SHORTEST_REAL_NUMBER), None
    )
    if short:
        message = _(
            "%(number)s is short for a depo account; make sure that no leading zeros were lost"
        )
        plan.warn("short_account", message % {"number": short}, typed[short].row, "account")
    stored = {}
    for batch in bulk.among(number for number in known if number in listed):
        accounts = Account.objects.filter(number__in=batch)
        for number, kind, account_id, holder_id in accounts.values_list(
            "number", "kind", "id", "holder"
        ):
            if kind in LISTED_KINDS:
                stored[number] = (account_id, holder_id)
            else:
                message = _(
                    "%(number)s is not a holder's account; remove the row or check the number"
                )
                plan.error(
                    "bad_value", message % {"number": number}, listed.pop(number).row, "account"
                )
    return listed, {number: stored[number] for number in listed if number in stored}


def _change(listed: Listed, target: Target, old: dict[str, str], *, is_credited: bool) -> Change:
    owner, values = target.owner, listed.values
    if target.id is None and not ("kind" in values and "country" in values):
        values = values | {"kind": owner.details["kind"], "country": owner.details["country"]}
    # Even a new account's bank details can take the money of its holder's other accounts.
    redirects = bool(target.banks) and owner.id is not None
    for key, shown in SHOWN_OF_BANKS.items() if target.banks else ():
        values[key] = ", ".join(map(shown, target.banks))
        if redirects:
            before = ", ".join(getattr(change.old, key, "") for change in target.banks)
            if before != values[key]:
                old[key] = before
    if is_credited and target.id:
        old["quantity"] = ""
    outcome = NEW if target.id is None else CHANGED if old else UNCHANGED
    subject = f"{target.number} · {owner.details['name']}"
    if redirects:
        subject += f" · {values['currency']}"
    return Change(listed.row, outcome, subject, values, old, target.id, redirects)
