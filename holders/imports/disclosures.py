"""Importing the owners whom another depositary discloses for a record date.

Each gets an account of the kind "disclosed", numbered `<correspondent account>/<theirs>`, which
holds nothing in the ledger and carries their bank details.
"""

from collections import Counter
from collections.abc import Collection, Mapping

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.imports import bulk, resources
from depository.core.imports.resources import CHANGED, NEW, UNCHANGED, Change, Plan
from depository.core.refusals import Refusal
from depository.core.spool import Spool
from depository.core.sql import batches
from depository.core.tables.reading import Record, Topic
from depository.core.tables.reading.topics import BONDS_BY_THE_PIECE
from holders.account_numbers import LONGEST_NUMBER, without_zeros
from holders.changes import lock as lock_changes
from holders.imports.bank_details import bank_changes, stored_banks
from holders.imports.cells import report_lost_zeros, report_no_quantities
from holders.imports.holder_columns import HolderColumns, encumbered
from holders.imports.holder_rows import Listed, listed_accounts
from holders.imports.holder_topics import balance_ranking, balance_topic
from holders.imports.identities import IDENTITY, Owner, Owners
from holders.imports.parts import Parts
from holders.imports.storing import Target, Targets, Writer
from holders.ledger import disclosed
from holders.models import Account, BankAccount, DisclosedHolding, Holder, Register, Section
from holders.models.journal import EARNING_SECTIONS, ENCUMBERED_SECTIONS
from holders.registers import replace_register
from issues.imports.naming import one_issue

Bonds = dict[str, int]  # by section, with no zeros
DISCLOSED = Account.Kind.DISCLOSED.value


@resources.register
class DisclosureResource(HolderColumns):
    kind_name = "disclosure"
    title = _("list of disclosed owners")
    permission = "holders.add_disclosure"
    view_permission = "holders.view_register"
    touches = "holders.account"
    subject_options = ("register", "correspondent")
    is_spooled = True

    reserved = encumbered(Section.RESERVED, "зарезервированных|зарезервировано")

    def __init__(self, actor: Actor, register: Register, correspondent: Account) -> None:
        """Any version of the register will do: it gives the issue and the date."""
        super().__init__(actor)
        if correspondent.kind != Account.Kind.CORRESPONDENT:
            message = _("%(number)s is not a correspondent account of another depositary")
            raise Refusal("bad_value", message % vars(correspondent), field="correspondent")
        self.issue, self.day, self.correspondent = register.issue, register.date, correspondent
        self.prefix = f"{correspondent.number}/"
        self.targets = Targets()
        self.bonds = Spool[dict[str, Bonds]](chunk=1)  # of each part, by number
        self.fields["quantity"].matching["prefers"] = balance_ranking(self.day)

    def topics(self) -> list[Topic]:
        """Sections need none: each must add up to the same section of the account."""
        return [
            *super().topics(),
            one_issue(self.issue),
            balance_topic(self.day),
            BONDS_BY_THE_PIECE,
        ]

    def described_options(self) -> list[Figure]:
        return [
            Figure(_("register"), f"{self.issue.code}, {show(self.day)}"),
            Figure(_("correspondent (LORO) account"), self.correspondent),
        ]

    def compare(self, plan: Plan) -> None:
        lock_changes()
        self.issue.lock()
        bulk.lock(Holder, Account, BankAccount)
        if not plan.reading.has_column("quantity"):
            report_no_quantities(plan)
            return
        self.targets, errors = Targets(), plan.reading.errors
        self.bonds.clear()
        total, can_be_added = Counter[str](), not errors
        for records, numbers in Parts(plan, self.prefix):
            earlier_errors = len(errors)
            listed, stored = self._locate(plan, records, numbers)
            self.bonds.append({number: _bonds(plan, each) for number, each in listed.items()})
            can_be_added = can_be_added and len(errors) == earlier_errors
            for bonds in self.bonds[-1].values():
                total.update(bonds)
            self._compare_part(plan, listed, stored, self.bonds[-1])
        if can_be_added:
            self._check_total(plan, total)
        plan.needs_approval = True

    def _compare_part(
        self,
        plan: Plan,
        listed: Mapping[str, Listed],
        stored: Mapping[str, Account],
        bonds: Mapping[str, Bonds],
    ) -> None:
        owners = Owners(plan, listed.values(), {each.holder_id or 0 for each in stored.values()})
        depositors = _with_own_accounts(list(owners.by_id))
        account_ids = [each.pk for each in stored.values()]
        banks, before = stored_banks(account_ids), self._in_force(account_ids)
        part = []
        for number, each in listed.items():
            account = stored.get(number)
            if not (owner := _owner(plan, owners, each, account)):
                continue
            # Another depositary's list does not rewrite what our own depositor has told us.
            old = {} if owner.id in depositors else owners.take_details(owner, each)
            account_id = account.pk if account else None
            changes = tuple(bank_changes(plan, each, banks.get(account_id or 0, {})))
            target = Target(number, account_id, owner, changes, DISCLOSED, each.row)
            part.append((target, _change(each, target, old, bonds[number], before.get(number))))
        self.targets.add(plan, part)

    def write(self, plan: Plan) -> None:
        holdings, parts = Spool[tuple[int, str, int]](), iter(self.bonds)

        def note_holdings(writer: Writer) -> None:
            bonds = next(parts)
            holdings.extend(
                (writer.account_id(target), str(section), quantity)
                for target in writer.targets
                for section, quantity in bonds[target.number].items()
            )

        self.targets.write(self.actor, plan, note_holdings)
        disclosure = self.issue.disclosures.create(
            date=self.day, correspondent=self.correspondent, source=plan.reading.source[:255]
        )
        bulk.insert(
            DisclosedHolding,
            ["disclosure_id", "account_id", "section", "quantity"],
            ((disclosure.pk, *holding) for holding in holdings),
        )
        old = self.issue.registers.get(date=self.day, is_current=True)
        figures = [*self.described_options()[1:], Figure(_("file"), disclosure.source)]
        audit.record(self.actor, _("Owners disclosed"), replace_register(self.actor, old), figures)

    def _locate(
        self, plan: Plan, records: list[Record], near: list[str]
    ) -> tuple[dict[str, Listed], dict[str, Account]]:
        """The sound rows, and the accounts that earlier lists opened, both by our number."""
        prefix = self.prefix
        stored = {
            each.number: each
            for batch in bulk.among(near)
            for each in Account.objects.filter(number__in=batch)
        }
        twins = {without_zeros(number.removeprefix(prefix)): number for number in near}
        listed = {}
        for theirs, each in listed_accounts(plan, records).items():
            number = prefix + theirs
            twin = twins.setdefault(without_zeros(theirs), number)
            if twin != number:
                report_lost_zeros(plan, each.row, theirs, twin.removeprefix(prefix))
            elif len(number) > LONGEST_NUMBER or (
                number in stored and stored[number].kind != Account.Kind.DISCLOSED
            ):
                message = _("this owner's number here, %(number)s, is too long or is taken")
                plan.error("bad_value", message % {"number": number}, each.row, "account")
            elif each.sound:
                listed[number] = each
        return listed, {number: stored[number] for number in listed if number in stored}

    def _check_total(self, plan: Plan, listed: Counter[str]) -> None:
        position = Counter(disclosed.position_of(self.issue, self.correspondent, self.day))
        facts = {"number": self.correspondent.number, "day": show(self.day)}
        if listed.total() != position.total():
            message = _(
                "the list adds up to %(listed)s bonds, but account %(number)s held %(held)s"
                " on %(day)s; ask that depositary for a corrected list"
            )
            facts |= {"listed": show(listed.total()), "held": show(position.total())}
            plan.error("disclosure_differs", message % facts)
            return
        for section in ENCUMBERED_SECTIONS:
            if listed[section] != position[section]:
                message = _(
                    "account %(number)s had %(held)s in the section “%(section)s” on %(day)s,"
                    " and the list shows %(listed)s; say whose they are in a column of that title"
                )
                facts |= {"listed": show(listed[section]), "held": show(position[section])}
                plan.error("disclosure_differs", message % (facts | {"section": section.label}))

    def _in_force(self, account_ids: Collection[int]) -> Mapping[str, Bonds]:
        bonds: dict[str, Bonds] = {}
        for disclosure in disclosed.in_force(self.issue, self.day):
            if disclosure.correspondent_id != self.correspondent.pk:
                continue
            for batch in bulk.among(account_ids):
                own = disclosure.holdings.filter(account__in=batch)
                rows = own.values_list("account__number", "section", "quantity")
                for number, section, quantity in rows:
                    bonds.setdefault(number, {})[section] = quantity
        return bonds


def _bonds(plan: Plan, listed: Listed) -> Bonds:
    bonds: Bonds = {section: listed.values.get(section, 0) for section in ENCUMBERED_SECTIONS}
    bonds[Section.FREE] = listed.values.get("quantity", 0) - sum(bonds.values())
    if "quantity" not in listed.values:
        plan.error("missing_value", str(_("the cell is empty; fill it in")), listed.row, "quantity")
    elif bonds[Section.FREE] < 0:
        message = _("this must count all the owner's bonds, the encumbered ones included")
        plan.error("bad_value", str(message), listed.row, "quantity")
    return {section: bonds[section] for section in EARNING_SECTIONS if bonds[section]}


def _with_own_accounts(holder_ids: list[int]) -> set[int | None]:
    own = Account.objects.exclude(kind=Account.Kind.DISCLOSED).values_list("holder", flat=True)
    return {holder for ids in batches(holder_ids) for holder in own.filter(holder__in=ids)}


def _owner(plan: Plan, owners: Owners, listed: Listed, account: Account | None) -> Owner | None:
    if not account or not account.holder_id:
        return owners.of_new_account(listed)
    # Were the account somebody else's now, their money could go to the former owner's bank.
    stored = owners.by_id[account.holder_id].stored
    for key in IDENTITY:
        if stored[key] and listed.values.get(key, stored[key]) != stored[key]:
            message = _("an earlier list gave this account to %(name)s, whose details differ")
            plan.error("bad_value", message % {"name": stored["name"]}, listed.row, key)
            return None
    return owners.of_stored_account(listed, account.holder_id, account.pk)


def _change(
    listed: Listed, target: Target, old: dict[str, str], bonds: Bonds, before: Bonds | None
) -> Change:
    shown = listed.values | {"name": target.owner.details["name"]}
    if target.banks:
        shown["iban"] = ", ".join(f"{each.new.iban} ({each.new.currency})" for each in target.banks)
    if redirects := bool(target.id and target.banks):
        former = (each.old for each in target.banks if each.old)
        old["iban"] = ", ".join(f"{bank.iban} ({bank.currency})" for bank in former)
    if before is not None and before != bonds:
        old["quantity"] = show(sum(before.values()))
    is_new = before is None and bool(bonds or not target.id)
    outcome = NEW if is_new else CHANGED if old else UNCHANGED
    subject = f"{target.number} · {shown['name']}"
    return Change(listed.row, outcome, subject, shown, old, target.id, redirects)
