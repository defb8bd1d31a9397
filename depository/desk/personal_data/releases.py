"""Finding, on the audit trail, each time that a person's data left the system.

The trail names the record that a file or an API reading was about. A kind of record that is not
known here counts as one that may hold anybody's data, so a new download is never missed.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from functools import cached_property
from typing import Any

from django.apps import apps
from django.db.models import Model, Q
from django.utils.translation import gettext_lazy as _

from depository.core import audit_search
from depository.core.imports.bulk import among
from depository.core.language import in_every_language
from depository.core.models import AuditRecord
from holders.models import (
    Account,
    AccountPassage,
    Balance,
    DisclosedHolding,
    Holder,
    Succession,
    Transfer,
)
from holders.succession.lineage import with_duplicates
from holders.tables import STATEMENT_TITLE
from payments.models import Handover, PayoutLine

DOWNLOADED, READ, BACKUP = "Downloaded", "Read through the API", "Backup started"

# The way from a record to the depo accounts whose data its files hold.
ACCOUNTS_OF = {
    "holders.account": ["pk"],
    "holders.transfer": ["from_account", "to_account"],
    "holders.order": ["from_account", "to_account"],
    "holders.register": ["lines__account"],
    "payments.payout": ["lines__account"],
    "payments.dispatch": ["payments__line__account"],
    "payments.buyback": ["applications__account"],
    "payments.application": ["account"],
    "payments.offer": ["invitations__account", "consents__account"],
    "payments.invitation": ["account"],
    "payments.consent": ["account"],
    "payments.bankstatement": ["bookings__payment__line__account"],
}
# Records whose files name no holder, and documents that name none whatever their record.
IMPERSONAL_RECORDS = {
    "issues.rateseries",
    "issues.issuedraft",
    "holders.reconciliation",
    "payments.earlyredemption",
    "payments.payeelayout",
}
IMPERSONAL_ENDINGS = (".toml", ".ics")
IMPERSONAL_TITLES = (
    _("Duties and deadlines"),
    _("Schedule of %(code)s"),
    "Уведомление о перечислении средств",
    "Уведомление о закрытии выпуска",
    "Акт приёма-передачи выпуска",
)


class Reach(Enum):
    SURE = auto()
    POSSIBLE = auto()  # a general file, of which the trail does not keep the rows


@dataclass(frozen=True)
class Release:
    record: AuditRecord
    reach: Reach
    is_anothers: bool = False  # its title may name another person

    def figure(self, label: str) -> Any:
        """A frozen value, by its label before translation."""
        return next((value for key, value, _old in self.record.figures if key == label), None)


class Person:
    """A holder, with the duplicates merged into their record and all the accounts they have had."""

    def __init__(self, holder: Holder) -> None:
        self.holder, self.holder_ids = holder, with_duplicates(holder)
        passed_on = AccountPassage.objects.filter(
            from_holder__in=self.holder_ids, succession__undone_at=None
        )
        own = Q(holder__in=self.holder_ids) | Q(pk__in=passed_on.values("account"))
        self.account_ids = list(Account.objects.filter(own).values_list("pk", flat=True))

    @cached_property
    def issue_ids(self) -> set[int]:
        """Every section that ever held bonds keeps its row. A debt that we took over needs none."""
        own = {"account__in": self.account_ids}
        return {
            *Balance.objects.filter(**own).values_list("issue", flat=True),
            *DisclosedHolding.objects.filter(**own).values_list("disclosure__issue", flat=True),
            *PayoutLine.objects.filter(**own).values_list("payout__issue", flat=True),
        }

    @cached_property
    def numbers(self) -> list[str]:
        own = Account.objects.filter(pk__in=self.account_ids)
        return list(own.values_list("number", flat=True))

    @cached_property
    def undone_merges(self) -> list[Succession]:
        """While one stood, another holder's documents showed this person's accounts."""
        own = Succession.objects.filter(kind=Succession.Kind.MERGE, from_holder__in=self.holder_ids)
        return list(own.exclude(undone_at=None).exclude(to_holder__in=self.holder_ids))

    @cached_property
    def entry(self) -> AuditRecord | None:
        """How their first record came to be."""
        own = AuditRecord.objects.filter(
            subject_type="holders.holder", subject_id__in=self.holder_ids
        )
        return own.filter(event="Holder entered").order_by("id").first()


def releases(person: Person, first: date, last: date) -> Iterator[Release]:
    """In the order in which they happened."""
    period = audit_search.search(first_day=first, last_day=last)
    records = period.filter(event__in=[DOWNLOADED, READ, BACKUP]).order_by("id")
    subjects = defaultdict(set)
    for label, pk in records.order_by().values_list("subject_type", "subject_id").distinct():
        subjects[label].add(pk)
    reached = {label: _reached(person, label, ids) for label, ids in subjects.items()}
    impersonal, statements = _beginnings(*IMPERSONAL_TITLES), _beginnings(STATEMENT_TITLE)
    for record in records.iterator(chunk_size=2000):
        if _left_while_merged(person, record):
            yield Release(record, Reach.POSSIBLE, is_anothers=True)
        if not (reach := reached[record.subject_type].get(record.subject_id)):
            continue
        release = Release(record, reach)
        name = str(release.figure("document") or "")
        if not record.subject_type and name.startswith(statements):
            # An earlier release recorded a statement by its title alone, which has the number.
            if any(f" {number} " in name for number in person.numbers):
                yield Release(record, Reach.SURE)
            continue
        is_too_early = person.entry and record.pk < person.entry.pk
        if not (is_too_early or name.endswith(IMPERSONAL_ENDINGS) or name.startswith(impersonal)):
            yield release


def _beginnings(*titles: Any) -> tuple[str, ...]:
    return tuple(
        spelling.partition("%")[0] for title in titles for spelling in in_every_language(title)
    )


def _left_while_merged(person: Person, record: AuditRecord) -> bool:
    return record.subject_type == "holders.holder" and any(
        record.subject_id == merge.to_holder_id and merge.made_at <= record.at <= merge.undone_at
        for merge in person.undone_merges
        if merge.undone_at
    )


def _reached(person: Person, label: str, ids: set[Any]) -> dict[Any, Reach]:
    """Those of the records whose files hold the person's data, or may."""
    if label in IMPERSONAL_RECORDS:
        return {}
    if label == "holders.holder":
        return dict.fromkeys(ids & set(person.holder_ids), Reach.SURE)
    if label == "issues.issue":
        return dict.fromkeys(ids & person.issue_ids, Reach.POSSIBLE)
    if label == "payments.handover":
        handovers = Handover.objects.filter(pk__in=ids, issue__in=person.issue_ids)
        return {each.pk: _reach_of_package(person, each) for each in handovers}
    if label not in ACCOUNTS_OF:
        return dict.fromkeys(ids, Reach.POSSIBLE)
    return _reached_by_accounts(person, label, ids)


def _reached_by_accounts(person: Person, label: str, ids: set[Any]) -> dict[Any, Reach]:
    model: type[Model] = apps.get_model(label)
    sure, existing = set[int](), set[int]()
    for batch in among(ids):
        records = model._base_manager.filter(pk__in=batch).values_list("pk", flat=True)
        existing.update(records)
        for path in ACCOUNTS_OF[label]:
            sure.update(records.filter(**{f"{path}__in": person.account_ids}))
    doubtful = ids - existing  # such as a list that was discarded
    if label == "payments.payout":
        # A line of a list that is not yet approved is deleted when its bonds go elsewhere.
        for batch in among(existing - sure):
            lists = model._base_manager.filter(
                pk__in=batch, revision__gt=1, issue__in=person.issue_ids
            )
            doubtful.update(lists.values_list("pk", flat=True))
    return dict.fromkeys(doubtful, Reach.POSSIBLE) | dict.fromkeys(sure, Reach.SURE)


def _reach_of_package(person: Person, handover: Handover) -> Reach:
    """A former holder is in it only if they were still owed money."""
    taken = handover.issue.transfers.filter(
        kind=Transfer.Kind.HANDOVER, from_account__in=person.account_ids
    )
    return Reach.SURE if taken.exists() else Reach.POSSIBLE
