"""What becomes of a consent short of conversion: a contract, or an end that frees its bonds."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop
from django_stubs_ext import StrOrPromise

from depository.core import audit
from depository.core.actors import Actor
from depository.core.dates import date_problems
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.models import AuditRecord
from depository.core.refusals import Problem, Refusal, refuse_if_any
from depository.core.sql import batches
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.models import Account, Section
from issues.models import Issue
from payments.conversion import deadlines, periods
from payments.models import Consent, Invitation, Offer

State = Consent.State
MARK = ":consent:"  # in the references of its journal entries

# Grounds that the product gives itself. They are stored untranslated.
NO_CONTRACT = gettext_noop("no contract was made in time")
NOT_EXECUTED = gettext_noop("the conversion was not carried out by the day after maturity")
BONDS_GONE = gettext_noop("another operation takes the reserved bonds")
BY_LAW = gettext_noop("an arrest, a court order or an inheritance took reserved bonds")
OWN_GROUNDS = (NO_CONTRACT, NOT_EXECUTED, BONDS_GONE, BY_LAW)


def unplaced(issue: Issue) -> int:
    balances = issue.balances.filter(section=Section.UNPLACED)
    return balances.aggregate(bonds=Sum("quantity", default=0))["bonds"]


def unpromised(issue: Issue) -> int:
    """The unplaced bonds of a new issue that no standing consent, under any offer, is to get."""
    standing = Consent.objects.filter(offer__new_issue=issue, state__in=Consent.STANDING)
    return unplaced(issue) - standing.aggregate(bonds=Sum("new_quantity", default=0))["bonds"]


def reference(offer: Offer, consent: Consent, step: str) -> str:
    return f"{offer.issue.code}{MARK}{consent.pk}:{step}"


def load_accounts(consents: Sequence[Consent]) -> None:
    """Fetches their accounts and holders in a few queries, however many there are."""
    for batch in batches(consents):
        ids = [consent.account_id for consent in batch]
        accounts = Account.objects.select_related("holder").in_bulk(ids)
        for consent in batch:
            consent.account = accounts[consent.account_id]


def save_all(consents: Sequence[Consent], names: list[str]) -> None:
    """An upsert, which is many times quicker than `bulk_update`."""
    Consent.objects.bulk_create(
        consents, batch_size=1000, update_conflicts=True, unique_fields=["id"], update_fields=names
    )


def record_each(
    actor: Actor, event: StrOrPromise, consents: Sequence[Consent], names: Sequence[str]
) -> None:
    """Audits the named fields of each consent. Their accounts must be loaded."""
    fields: list[Any] = [Consent._meta.get_field(name) for name in names]

    def figures(consent: Consent) -> list[Figure]:
        values = ((field.verbose_name, getattr(consent, field.name)) for field in fields)
        return [Figure(label, value) for label, value in values if value]

    for batch in batches(consents):
        AuditRecord.objects.bulk_create(
            audit.entry(actor, event, each, figures(each)) for each in batch
        )


def require_ground(text: str, field: str) -> None:
    if not 0 < len(text.strip()) <= 500:
        raise Refusal(
            "missing_value", str(_("give the ground, in up to 500 characters")), field=field
        )


def contract_problems(
    consent: Consent, number: str, day: date | None, today: date
) -> Iterator[Problem]:
    if not day or not 0 < len(number.strip()) <= 100:
        message = _("a contract needs its date and a number of up to 100 characters")
        yield Problem(
            "missing_value", str(message), field="contract_number" if day else "contract_date"
        )
    elif bad := list(
        date_problems(day, "contract_date", earliest=consent.received_on, today=today)
    ):
        yield from bad
    elif day > consent.contract_by:
        yield contract_late(consent)


def contract_late(consent: Consent) -> Problem:
    message = _("the contract had to be made by %(day)s") % {"day": show(consent.contract_by)}
    return Problem("contract_late", message, field="contract_date")


@transaction.atomic
def record_contract(
    actor: Actor, consent: Consent, contract_number: str, contract_date: date
) -> Consent:
    _lock_before_contract(consent)
    refuse_if_any(contract_problems(consent, contract_number, contract_date, actor.today))
    values = {"contract_number": contract_number.strip(), "contract_date": contract_date}
    audit.save(actor, _("Contract recorded"), consent, values | {"state": State.CONTRACTED})
    deadlines.keep_calendar(actor, consent.offer)
    return consent


@transaction.atomic
def withdraw(actor: Actor, consent: Consent, ground: str) -> Consent:
    """The holder takes the consent back."""
    return _end_one(actor, consent, State.WITHDRAWN, ground)


@transaction.atomic
def refuse(actor: Actor, consent: Consent, ground: str) -> Consent:
    """The issuer will not convert. Terms may bar that while it has bonds, so those go on record."""
    _end_one(actor, consent, State.REFUSED, ground)
    figure = Figure(_("new bonds not promised to anybody"), unpromised(consent.offer.new_issue))
    audit.record(actor, _("The issuer refused to convert"), consent, [figure])
    return consent


def lapse_without_contract(actor: Actor, offer: Offer, day: date) -> None:
    offer.lock()
    if overdue := list(offer.consents.filter(state=State.RECEIVED, contract_by__lt=day)):
        end(actor, offer, overdue, State.LAPSED, day, NO_CONTRACT)


def end(
    actor: Actor,
    offer: Offer,
    consents: Sequence[Consent],
    state: Consent.State,
    day: date,
    ground: str,
    *,
    still_reserved: Mapping[int, int] | None = None,
    posted_on: date | None = None,
    behind_seal: bool = False,
) -> None:
    """Frees the bonds, or those `still_reserved` by account, and gives them back their money."""
    load_accounts(consents)
    values = {"state": state, "ended_on": day, "ground": ground}
    for batch in batches(consents):
        Consent.objects.filter(pk__in=[each.pk for each in batch]).update(**values)
        asked = offer.invitations.filter(account__in=[each.account_id for each in batch])
        asked.update(state=Invitation.State.DROPPED)
    periods.restate(actor, offer, day, ended=consents)
    posted_on, movements = posted_on or deadlines.reservation_day(actor, offer.issue, day), []
    for consent in consents:
        vars(consent).update(values)
        if quantity := (still_reserved or {}).get(consent.account_id, consent.quantity):
            name, number = reference(offer, consent, "freed"), consent.account.number
            movements.append(
                Movement(offer.issue, Kind.RESERVATION_END, posted_on, quantity, name, number)
            )
    post(actor, movements, behind_seal=behind_seal)
    record_each(actor, _("Consent ended"), consents, ["state", "quantity"])
    deadlines.keep_calendar(actor, offer)


def resize(
    actor: Actor,
    consent: Consent,
    quantity: int,
    day: date,
    ground: str,
    *,
    posted_on: date,
    behind_seal: bool = False,
) -> None:
    """Makes a standing consent one for another number of bonds. Its reserve and money follow."""
    offer, account, change = consent.offer, consent.account, quantity - consent.quantity
    values = {
        "first_quantity": consent.first_quantity or consent.quantity,
        "quantity": quantity,
        "new_quantity": offer.exchange(quantity),
    }
    audit.save(actor, _("Number of bonds in the consent changed"), consent, values)
    consent.ground = ground
    consent.save(update_fields=["ground"])
    kind = Kind.RESERVATION if change > 0 else Kind.RESERVATION_END
    # The account's count of entries only grows, so each change gets a reference of its own.
    name = reference(offer, consent, f"changed:{account.debits.count()}")
    movement = Movement(offer.issue, kind, posted_on, abs(change), name, account.number)
    # The lists never leave out bonds that are not reserved: an early redemption may read them.
    if change < 0:
        periods.restate(actor, offer, day, entered=[consent], ended=[consent])
    post(actor, [movement], behind_seal=behind_seal)
    if change > 0:
        periods.restate(actor, offer, day, entered=[consent], ended=[consent])


def _end_one(actor: Actor, consent: Consent, state: Consent.State, ground: str) -> Consent:
    _lock_before_contract(consent)
    require_ground(ground, "ground")
    end(actor, consent.offer, [consent], state, actor.today, ground.strip())
    return consent


def _lock_before_contract(consent: Consent) -> None:
    consent.lock()
    if not consent.awaits_contract:
        message = _(
            "this can be done only while a consent awaits its contract; now it is: %(state)s"
        )
        raise Refusal("wrong_state", message % {"state": consent.get_state_display()})
