"""Holders and their depo accounts, entered one at a time."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.hooks import Hook
from depository.core.identifiers import compact, is_valid_unp
from depository.core.imports import bulk
from depository.core.names import on_one_line
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders import changes
from holders.account_numbers import ACCOUNT_NUMBER, find_twin
from holders.models import Account, Holder
from holders.succession.lineage import problems_if_ended

# Comes before an account is closed: whoever knows of money owed on it refuses.
before_closing: Hook[[Actor, Account]] = Hook()


def find_account(number: str) -> Account:
    account = Account.objects.filter(number=number).first()
    if account is None:
        raise Refusal.of([unknown_account(number, "account")])
    return account


def unknown_account(number: str, field: str) -> Problem:
    message = _("there is no depo account %(number)s; check the number and its leading zeros")
    return Problem("unknown_account", message % {"number": number}, field=field)


@transaction.atomic
def save_holder(actor: Actor, holder: Holder, details: Mapping[str, Any]) -> Holder:
    """Enters a new holder, or changes a saved one, with no second person."""
    lock_holder(holder)
    details = tidied(details)
    merged = {name: getattr(holder, name) for name in ("unp", "personal_id", "kind")} | details
    refuse_if_any([*problems_if_ended(holder), *identity_problems(holder, merged)])
    news = list(changes.of_identity(holder.pk, vars(holder), details)) if holder.pk else []
    audit.save(actor, _("Details changed") if holder.pk else _("Holder entered"), holder, details)
    changes.record(actor, news)
    return holder


def lock_holder(holder: Holder) -> None:
    """Takes the locks that a change needs, and rereads the holder."""
    changes.lock()
    bulk.lock(Holder)
    if holder.pk:
        holder.refresh_from_db()


def tidied(details: Mapping[str, Any]) -> dict[str, Any]:
    codes = {"unp", "personal_id", "country"}
    texts = {name: on_one_line(value) for name, value in details.items() if name != "kind"}
    return {**details, **texts, **{name: compact(texts[name]) for name in codes & texts.keys()}}


@transaction.atomic
def open_account(
    actor: Actor, holder: Holder, number: str, kind: str = Account.Kind.HOLDER
) -> Account:
    number = "".join(number.split())
    if not ACCOUNT_NUMBER.fullmatch(number):
        message = _("an account number has letters, digits, dots, slashes and hyphens only")
        raise Refusal("bad_value", str(message), field="number")
    bulk.lock(Holder, Account)
    refuse_if_any(problems_if_ended(holder))
    if twin := find_twin(number):
        message = _("account %(account)s already has this number, zeros, case and alphabet aside")
        raise Refusal("account_exists", message % {"account": twin}, field="number")
    account = Account()
    values = {"number": number, "kind": kind, "holder": holder, "opened_on": actor.today}
    audit.save(actor, _("Account opened"), account, values)
    return account


def identity_problems(holder: Holder, details: Mapping[str, Any]) -> Iterator[Problem]:
    unp, personal_id = details["unp"], details["personal_id"]
    if unp and not is_valid_unp(unp):
        message = _("%(number)s has a wrong check digit; check it against the document")
        yield Problem("bad_unp", message % {"number": unp}, field="unp")
    others = Holder.objects.exclude(pk=holder.pk)
    twins = {
        "unp": others.filter(unp=unp).exclude(unp=""),
        "personal_id": others.filter(personal_id=personal_id, kind=details["kind"]).exclude(
            personal_id=""
        ),
    }
    for field, found in twins.items():
        if twin := found.first():
            message = _("this number belongs to %(name)s; open another account for that holder")
            yield Problem("holder_exists", message % {"name": twin.name}, field=field)
