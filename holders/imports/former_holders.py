"""Rows that still describe whoever had an account before a merge or a succession.

An older file would otherwise rename the present holder, and send their money to the former one.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from django.utils.translation import gettext as _

from depository.core.imports.bulk import among
from depository.core.imports.resources import Plan
from holders.buyers import name_key
from holders.imports.holder_rows import Listed
from holders.models import AccountPassage, Holder, Succession
from holders.models.holders import DETAILS


def passages_to(holder_ids: Collection[int]) -> dict[int, list[AccountPassage]]:
    """How each account of these holders came to them, by its id and the latest first."""
    found = defaultdict(list)
    standing = AccountPassage.objects.filter(succession__undone_at=None).order_by("-id")
    for batch in among(holder_ids):
        own = standing.filter(account__holder__in=batch)
        for passage in own.select_related("from_holder", "succession"):
            found[passage.account_id].append(passage)
    return found


def keep_present_holder(
    plan: Plan, listed: Listed, present: Mapping[str, str], passages: Sequence[AccountPassage]
) -> bool:
    """Takes a duplicate's details out of the row. False, with an error, for a predecessor's row."""
    is_another_person = False
    for passage in passages:
        is_another_person = is_another_person or passage.succession.kind != Succession.Kind.MERGE
        if not is_another_person:
            _leave_out_details(plan, listed, present, passage.from_holder)
        elif _names(listed, present, passage.from_holder):
            message = _(
                "this account has passed from %(former)s to %(successor)s; give the successor's"
                " details and bank account, or remove the row"
            )
            facts = {"former": passage.from_holder.name, "successor": present["name"]}
            plan.error("superseded", message % facts, listed.row, "name")
            return False
    return True


def _names(listed: Listed, present: Mapping[str, str], former: Holder) -> bool:
    """A successor may take the predecessor's name, so a UNP outweighs it."""
    unp = listed.values.get("unp")
    if unp and unp in (former.unp, present["unp"]):
        return bool(unp == former.unp)
    name = name_key(listed.values.get("name", ""))
    return name == name_key(former.name) != name_key(present["name"])


def _leave_out_details(
    plan: Plan, listed: Listed, present: Mapping[str, str], duplicate: Holder
) -> None:
    stale = [key for key in DETAILS if listed.values.get(key) == getattr(duplicate, key)]
    if stale := [key for key in stale if listed.values[key] != present[key]]:
        listed.values = {key: value for key, value in listed.values.items() if key not in stale}
        message = _(
            "the row has the details of a duplicate that was merged into %(name)s, whose own are"
            " kept; to change them, press “Edit” on the holder's page"
        )
        plan.warn("details_differ", message % {"name": present["name"]}, listed.row, stale[0])
