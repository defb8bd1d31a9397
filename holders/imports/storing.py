"""Writes a compared holder list and its audit trail, a table at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import starmap
from operator import itemgetter
from typing import Any

from django.db import connection
from django.utils.translation import gettext_lazy as _

from depository.core import search_index
from depository.core.actors import Actor
from depository.core.figures import Figure, freeze
from depository.core.imports import bulk
from depository.core.imports.resources import Change, Plan
from depository.core.jobs import report_progress
from depository.core.models import AuditRecord
from depository.core.spool import Spool, in_order
from holders import changes
from holders.identity import with_bonds_or_money
from holders.imports.bank_details import Bank, BankChange
from holders.imports.identities import Owner
from holders.models import Account, BankAccount, Holder
from holders.models.changes import IDENTITY_DETAILS
from holders.models.holders import DETAILS
from issues.models import HolderKind


@dataclass(slots=True)
class Target:
    """An account as the import leaves it."""

    number: str
    id: int | None  # None for a new one
    owner: Owner
    banks: tuple[BankChange, ...]  # only those that change
    kind: str = Account.Kind.HOLDER.value  # of a new account
    row: int = 0


_Packed = tuple[list[Any], list[Any], list[Any]]


def _packed(targets: Sequence[Target]) -> _Packed:
    """All that writing needs, as plain tuples: they are stored far sooner than objects."""
    places: dict[Owner, int] = {}
    accounts = [
        (each.number, each.id, places.setdefault(each.owner, len(places)), each.kind, each.row)
        for each in targets
    ]
    banks = [
        (place, tuple(new), old and tuple(old))
        for place, each in enumerate(targets)
        for new, old in each.banks
    ]
    return [(each.id, each.stored, each.details) for each in places], accounts, banks


def _unpacked(part: _Packed) -> list[Target]:
    holders, accounts, banks = part
    owners = list(starmap(Owner, holders))
    targets = [
        Target(number, account_id, owners[place], (), kind, row)
        for number, account_id, place, kind, row in accounts
    ]
    for place, new, old in banks:
        targets[place].banks += (BankChange(Bank._make(new), old and Bank._make(old)),)
    return targets


class Targets:
    """Those of a whole list, by parts. No holder is in two parts."""

    def __init__(self) -> None:
        self._parts = Spool[_Packed](chunk=1)

    def __iter__(self) -> Iterator[list[Target]]:
        return map(_unpacked, self._parts)

    def add(self, plan: Plan, part: Sequence[tuple[Target, Change]]) -> None:
        """Takes a part whose rows are all compared, and gives the plan their changes."""
        _mark_identity_changes(plan, part)
        for _target, change in part:
            plan.add(change)
        self._parts.append(_packed([target for target, _change in part]))

    def write(
        self, actor: Actor, plan: Plan, then: Callable[["Writer"], None] = lambda writer: None
    ) -> None:
        """Writes and audits each part, `then` follows it up, and links the plan's changes."""
        account_ids, news = Spool[tuple[int, int]](), Spool[changes.Changed]()
        count = len(self._parts)
        with search_index.in_bulk(Holder, Account, AuditRecord) if count > 1 else nullcontext():
            for done, targets in enumerate(self):
                writer = Writer(actor, targets)
                writer.write()
                writer.audit(plan.reading.source)
                then(writer)
                news += writer.news()
                account_ids += ((target.row, writer.account_id(target)) for target in targets)
                report_progress(2 * count + done, 3 * count)
        changes.record(actor, news)
        plan.link(account_id for _row, account_id in in_order(account_ids, itemgetter(0)))


def _mark_identity_changes(plan: Plan, part: Iterable[tuple[Target, Change]]) -> None:
    """Picks out the rows that change who a holder with bonds or unpaid money is."""
    rows = [
        (change, target.owner.id)
        for target, change in part
        if target.owner.id and not change.old.keys().isdisjoint(IDENTITY_DETAILS)
    ]
    guarded = with_bonds_or_money({holder_id for _change, holder_id in rows})
    for change, holder_id in rows:
        if holder_id in guarded:
            change.changes_identity = plan.needs_approval = True


class Writer:
    """Leaves its arguments as they are, so that it can be rehearsed and rolled back."""

    def __init__(self, actor: Actor, targets: Sequence[Target]) -> None:
        self.actor, self.targets = actor, targets
        owners = dict.fromkeys(target.owner for target in targets)
        self.new_owners = [owner for owner in owners if owner.id is None]
        self.changed_owners = [
            owner for owner in owners if owner.id and owner.details != owner.stored
        ]
        self.opened = [target for target in targets if target.id is None]
        self.holder_ids = dict(
            zip(self.new_owners, bulk.new_ids(Holder, len(self.new_owners)), strict=True)
        )
        numbers = [target.number for target in self.opened]
        self.account_ids = dict(zip(numbers, bulk.new_ids(Account, len(numbers)), strict=True))

    def holder_id(self, owner: Owner) -> int:
        return owner.id or self.holder_ids[owner]

    def account_id(self, target: Target) -> int:
        return target.id or self.account_ids[target.number]

    def write(self) -> None:
        details = itemgetter(*DETAILS)
        entered = ((key, *details(owner.details)) for owner, key in self.holder_ids.items())
        bulk.insert(Holder, ["id", *DETAILS], entered)
        # Setting a column to what it was would still rewrite its index.
        if keys := [
            key
            for key in DETAILS
            if any(each.details[key] != each.stored[key] for each in self.changed_owners)
        ]:
            changed = ((*map(each.details.get, keys), each.id) for each in self.changed_owners)
            bulk.update_texts(Holder, keys, changed)
        today = connection.ops.adapt_datefield_value(self.actor.today)
        bulk.insert(
            Account,
            ["id", "number", "holder_id", "kind"],
            (
                (self.account_id(each), each.number, self.holder_id(each.owner), each.kind)
                for each in self.opened
            ),
            {"opened_on": today},
        )
        banks = [(target, change.new) for target in self.targets for change in target.banks]
        columns = ["iban", "bic", "form"]
        added = ((*bank[1:], self.account_id(target)) for target, bank in banks if bank.id is None)
        bulk.insert(BankAccount, ["currency", *columns, "account_id"], added)
        bulk.update_texts(
            BankAccount, columns, ((*bank[2:], bank.id) for _target, bank in banks if bank.id)
        )

    def news(self) -> list[changes.Changed]:
        """A new holder's first details change nothing."""
        news = [
            change
            for owner in self.changed_owners
            for change in changes.of_identity(self.holder_id(owner), owner.stored, owner.details)
        ]
        news += [
            changes.of_bank(
                target.owner.id,
                self.account_id(target),
                new.currency,
                (old.iban, old.bic) if old else (),
                (new.iban, new.bic),
            )
            for target in self.targets
            if target.owner.id
            for new, old in target.banks
        ]
        return news

    def audit(self, source: str) -> None:
        figures = _Figures(source)
        for event, owners in (
            (_("Holder entered"), self.new_owners),
            (_("Details changed"), self.changed_owners),
        ):
            entries = (
                (self.holder_id(each), each.details["name"], figures.of_owner(each))
                for each in owners
            )
            bulk.audit_each(self.actor, event, Holder, entries)
        redirected = [target for target in self.targets if target.id and target.banks]
        for event, targets in (
            (_("Account opened"), self.opened),
            (_("Bank details changed"), redirected),
        ):
            entries = (
                (
                    self.account_id(each),
                    f"{each.number} · {each.owner.details['name']}",
                    figures.of_banks(each),
                )
                for each in targets
            )
            bulk.audit_each(self.actor, event, Account, entries)


class _Figures:
    """Frozen figures, with their labels frozen once instead of for every row."""

    def __init__(self, source: str) -> None:
        self.source = freeze([Figure(_("file"), source)])
        fields: list[Any] = [*Holder._meta.fields, BankAccount._meta.get_field("currency")]
        labels = freeze(Figure(field.verbose_name, None) for field in fields)
        self.labels = {field.name: frozen[0] for field, frozen in zip(fields, labels, strict=True)}
        self.kinds: Mapping[str | None, Any] = {
            kind.value: freeze([Figure("", kind)])[0][1] for kind in HolderKind
        }

    def of_owner(self, owner: Owner) -> list[Any]:
        stored, labels = owner.stored, self.labels
        differences = [
            (labels[key], self.kinds[new], self.kinds.get(old))
            if key == "kind"
            else (labels[key], new, old)
            for key, new in owner.details.items()
            if new and new != (old := stored.get(key))
        ]
        return [*differences, *self.source]

    def of_banks(self, target: Target) -> list[Any]:
        figures: list[Any] = []
        for new, old in target.banks:
            figures += [
                (self.labels["currency"], new.currency, None),
                ("IBAN", new.iban, old and old.iban),
                ("BIC", new.bic, old and old.bic),
            ]
        return figures + self.source
