"""What a merge, a succession and their undoing share: the locks, and passing records on."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.apps import apps
from django.db.models import Model, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.imports import bulk
from depository.core.refusals import Problem
from holders import changes
from holders.models import Account, BankAccount, DetailsChange, Holder, Succession
from holders.succession.lineage import problems_if_ended
from issues.models import Issuer

# Higher apps `pass_on` what they keep by holder or issuer. Unsent money follows afterwards.
passing: Hook[[Actor, Succession]] = Hook()
# Follows an undoing, once the records are back.
undone: Hook[[Actor, Succession]] = Hook()
# Adds what the approver should know. The succession is not saved, unless it is being undone.
describe: Hook[[Succession, list[Figure]]] = Hook()


def lock(*parties: Model | None) -> None:
    """Takes the locks of a change of details, and rereads the records."""
    changes.lock()
    bulk.lock(Holder)
    for party in parties:
        if party and party.pk:
            party.refresh_from_db()


def party_problems(succession: Succession, field: str) -> Iterator[Problem]:
    if succession.predecessor == succession.successor:
        yield Problem("bad_value", str(_("choose another record than this one")), field=field)
        return
    yield from problems_if_ended(succession.predecessor)
    yield from problems_if_ended(succession.successor, field)


def pass_on(succession: Succession, records: QuerySet[Any]) -> None:
    """Points the records' `holder` or `issuer` at the successor, and notes them for undoing."""
    ids = list(records.values_list("pk", flat=True))
    succession.moved.setdefault(records.model._meta.label_lower, []).extend(ids)
    records.model.objects.filter(pk__in=ids).update(**{_key(succession): succession.successor})


def pass_back(succession: Succession) -> None:
    key = _key(succession)
    for label, ids in succession.moved.items():
        records = apps.get_model(label).objects.filter(pk__in=ids, **{key: succession.successor})
        records.update(**{key: succession.predecessor})


def moved_accounts(succession: Succession) -> QuerySet[Account]:
    ids = succession.moved.get(Account._meta.label_lower, [])
    return Account.objects.filter(pk__in=ids).order_by("number")


def note_passages(
    actor: Actor, succession: Succession, giver: Holder, taker: Holder
) -> list[changes.Changed]:
    """Records that the accounts changed hands. Returns what a list's approver is to be shown."""
    accounts = list(moved_accounts(succession))
    for account in accounts:
        succession.passages.create(account=account, from_holder=giver, at=actor.now)
        audit.record(
            actor,
            _("Account passed to another holder"),
            account,
            [Figure(_("holder"), taker, giver)],
        )
    numbers = ", ".join(account.number for account in accounts)
    detail = DetailsChange.Detail.ACCOUNTS.value
    gained = f"{numbers} ← {giver.name}"[:300]
    banks = BankAccount.objects.filter(account__in=accounts, account__closed_on=None)
    return [
        changes.Changed(taker.pk, None, detail, "", gained),
        changes.Changed(giver.pk, None, detail, numbers[:300], ""),
        # They may now pay the taker's other accounts too.
        *(
            changes.of_bank(taker.pk, bank.account_id, bank.currency, (), (bank.iban, bank.bic))
            for bank in banks
        ),
    ]


def record(actor: Actor, event: Any, succession: Succession, figures: Iterable[Figure]) -> None:
    """On the trail of the operation, and of both parties."""
    audit.record(actor, event, succession, figures)
    sides = [
        Figure(Succession.Kind(succession.kind).label, succession.successor, succession.predecessor)
    ]
    for party in (succession.predecessor, succession.successor):
        audit.record(actor, event, party, sides)


def named(party: Holder | Issuer) -> str:
    """Two records of one holder may differ in nothing but their numbers."""
    identifier = party.unp or getattr(party, "personal_id", "")
    number = _("record %(number)s") % {"number": party.pk} if isinstance(party, Holder) else ""
    return ", ".join(filter(None, [party.name, identifier, number]))


def _key(succession: Succession) -> str:
    return "issuer" if succession.kind == Succession.Kind.ISSUER else "holder"
