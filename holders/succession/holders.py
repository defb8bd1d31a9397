"""Merging two records of one holder, and passing a holder's accounts to a legal successor."""

from collections.abc import Iterator

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure, differences
from depository.core.refusals import Problem, refuse_if_any
from depository.core.texts import required_text
from holders import changes
from holders.accounts import identity_problems
from holders.buyers import name_key
from holders.models import Account, Balance, BankAccount, BuyerLink, Holder, Succession
from holders.models.holders import DETAILS
from holders.succession import passing
from issues.models import Buyer, HolderKind

Kind = Succession.Kind
IDENTIFIERS = ("unp", "personal_id")
BANK_FIELDS = ("account_id", "currency", "iban", "bic", "form")


def _merge_figures(holder: Holder, duplicate: Holder, ground: str) -> Iterator[Figure]:
    passing.lock(holder, duplicate)
    yield Figure(_("record that stays"), passing.named(holder))
    yield Figure(_("duplicate"), passing.named(duplicate))
    # Money on the duplicate's accounts will go by the details on the right.
    yield from differences(duplicate, {name: getattr(holder, name) for name in _given(holder)})
    for name, value in _missing_details(holder, duplicate).items():
        label = Holder._meta.get_field(name).verbose_name  # type: ignore[union-attr]
        yield Figure(_("taken from the duplicate"), f"{label}: {value}")
    if holder.kind != duplicate.kind:
        warning = _("The kinds differ. One person may rightly hold both privately and in business.")
        yield Figure(_("warning"), warning)
    yield from _figures(Succession(kind=Kind.MERGE, from_holder=duplicate, to_holder=holder))
    yield Figure(_("ground"), ground)


@controlled("holder.merge", _("Merge of two records"), figures=_merge_figures, subject="holder")
def merge_holders(actor: Actor, *, holder: Holder, duplicate: Holder, ground: str) -> Succession:
    """`holder` stays, and takes from the duplicate the details that it lacks."""
    figures = list(_merge_figures(holder, duplicate, ground))
    merge = Succession(kind=Kind.MERGE, from_holder=duplicate, to_holder=holder)
    refuse_if_any([*passing.party_problems(merge, "other"), *_contradictions(holder, duplicate)])
    taken = _missing_details(holder, duplicate)
    merge.before = {"identifiers": {name: getattr(duplicate, name) for name in IDENTIFIERS}}
    merge.before["taken"] = taken
    news = _pass(actor, merge, ground)
    # Each number is unique, so the duplicate gives its own up first.
    audit.save(actor, _("Details changed"), duplicate, dict.fromkeys(IDENTIFIERS, ""))
    if taken.keys() & IDENTIFIERS:
        refuse_if_any(identity_problems(holder, vars(holder) | taken))
    news += changes.of_identity(holder.pk, vars(holder), taken)
    audit.save(actor, _("Details changed"), holder, taken)
    passing.record(actor, _("Records merged"), merge, figures)
    changes.record(actor, news)
    return merge


def _succession_figures(
    holder: Holder, successor: Holder, ground: str, keeps_banks: bool
) -> Iterator[Figure]:
    passing.lock(holder, successor)
    yield Figure(_("predecessor"), passing.named(holder))
    yield Figure(_("successor"), passing.named(successor))
    yield from differences(holder, {"kind": successor.kind, "country": successor.country})
    yield Figure(_("the bank accounts pass to the successor"), keeps_banks)
    planned = Succession(
        kind=Kind.HOLDER, from_holder=holder, to_holder=successor, keeps_banks=keeps_banks
    )
    yield from _figures(planned)
    own = BankAccount.objects.filter(account__holder=successor, account__closed_on=None)
    for bank in own.order_by("id"):
        yield Figure(_("the successor's bank account"), str(bank))
    if not keeps_banks and not own:
        yield Figure(_("warning"), _("The successor has no bank details, so money will be held."))
    yield Figure(_("ground"), ground)


@controlled(
    "holder.succeed", _("Succession of a holder"), figures=_succession_figures, subject="holder"
)
def succeed_holder(
    actor: Actor, *, holder: Holder, successor: Holder, ground: str, keeps_banks: bool
) -> Succession:
    figures = list(_succession_figures(holder, successor, ground, keeps_banks))
    succession = Succession(
        kind=Kind.HOLDER, from_holder=holder, to_holder=successor, keeps_banks=keeps_banks
    )
    refuse_if_any([*passing.party_problems(succession, "successor"), *_if_heirs(holder)])
    banks = BankAccount.objects.filter(account__in=_accounts(succession))
    succession.before = {"banks": list(banks.order_by("id").values(*BANK_FIELDS))}
    if not keeps_banks:
        banks.delete()
    news = _pass(actor, succession, ground)
    passing.record(actor, _("Passed to a successor"), succession, figures)
    changes.record(actor, news)
    return succession


def _pass(actor: Actor, succession: Succession, ground: str) -> list[changes.Changed]:
    giver, taker = succession.from_holder, succession.to_holder
    assert giver and taker  # noqa: PT018
    succession.ground, succession.made_at = required_text(ground, "ground"), actor.now
    passing.pass_on(succession, _accounts(succession))
    passing.pass_on(succession, BuyerLink.objects.filter(holder=giver))
    succession.before["links"] = [
        BuyerLink.objects.create(issue_id=issue_id, name=name, holder=taker).pk
        for issue_id, name in _listings(giver)
    ]
    passing.passing(actor, succession)
    succession.save()
    return passing.note_passages(actor, succession, giver, taker)


def _accounts(succession: Succession) -> QuerySet[Account]:
    """A closed account is part of a predecessor's past, and stays with them."""
    own = Account.objects.filter(holder=succession.from_holder).order_by("number")
    return own if succession.kind == Kind.MERGE else own.filter(closed_on=None)


def _listings(holder: Holder) -> set[tuple[int, str]]:
    """Where a decision lists the holder as a buyer by their own UNP or name, with no link."""
    linked, key = set(BuyerLink.objects.values_list("issue", "name")), name_key(holder.name)
    return {
        (buyer.issue_id, buyer.name)
        for buyer in Buyer.objects.filter(issue__closed_on=None)
        if (buyer.unp == holder.unp if buyer.unp else name_key(buyer.name) == key)
    } - linked


def _figures(planned: Succession) -> Iterator[Figure]:
    accounts = _accounts(planned)
    yield from account_figures(accounts, with_banks=planned.keeps_banks)
    more: list[Figure] = []
    passing.describe(planned, more)
    yield from more


def account_figures(accounts: QuerySet[Account], *, with_banks: bool) -> Iterator[Figure]:
    yield Figure(_("depo accounts that pass"), list(accounts.values_list("number", flat=True)))
    held = Balance.objects.filter(account__in=accounts, quantity__gt=0).values_list("issue__code")
    for code, quantity in held.annotate(Sum("quantity")).order_by("issue__code"):
        yield Figure(_("bonds of %(code)s") % {"code": code}, quantity)
    label = _("bank account that passes") if with_banks else _("bank account that is removed")
    for bank in BankAccount.objects.filter(account__in=accounts).order_by("id"):
        yield Figure(label, str(bank))


def _given(holder: Holder) -> list[str]:
    return [name for name in DETAILS if getattr(holder, name)]


def _missing_details(holder: Holder, duplicate: Holder) -> dict[str, str]:
    return {
        name: getattr(duplicate, name) for name in _given(duplicate) if not getattr(holder, name)
    }


def _contradictions(holder: Holder, duplicate: Holder) -> Iterator[Problem]:
    for name in IDENTIFIERS:
        one, other = getattr(holder, name), getattr(duplicate, name)
        if one and other and one != other:
            message = _(
                "the numbers %(one)s and %(other)s are of different persons; if one is a mistake,"
                " erase it with “Edit” first, and if a company was reorganised, pass it to its"
                " successor"
            )
            yield Problem("different_holders", message % {"one": one, "other": other})


def _if_heirs(holder: Holder) -> Iterator[Problem]:
    if holder.kind == HolderKind.INDIVIDUAL:
        message = _("an individual's bonds pass to heirs; enter an order of inheritance")
        yield Problem("bad_value", str(message))
