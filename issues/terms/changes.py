"""How one version of an issue's terms differs from another."""

from collections.abc import Iterator
from datetime import date
from itertools import zip_longest
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.figures import Figure
from depository.core.refusals import Problem
from issues.models import HolderKind, Issue
from issues.terms.keys import ISSUE_FIELDS, ISSUE_KEYS, ISSUER_KEYS, LISTS, Terms
from issues.terms.storing import row_text

# The journal and the issuer's account are built on these.
_FIXED = ("code", "currency", "nominal", "quantity", "issuer.account")
_NOTHING = "—"


def changes(old: Terms, new: Terms) -> Iterator[Figure]:
    """Each term that differs, from what to what."""
    for name in ISSUE_FIELDS:
        before, after = getattr(old.issue, name), getattr(new.issue, name)
        if before == after:
            continue
        field: Any = Issue._meta.get_field(name)
        if name == "holder_kinds":
            for kind in HolderKind:
                if (kind in before) != (kind in after):
                    sides = [kind if kind in kinds else _NOTHING for kinds in (after, before)]
                    yield Figure(field.verbose_name, *sides)
        else:
            yield Figure(field.verbose_name, _shown(field, after), _shown(field, before))
    for key, model in LISTS.items():
        was, now = (dict.fromkeys(map(row_text, terms.lists[key])) for terms in (old, new))
        gone, come = [row for row in was if row not in now], [row for row in now if row not in was]
        for added, removed in zip_longest(come, gone, fillvalue=_NOTHING):
            yield Figure(model._meta.verbose_name, added, removed)


def forbidden_changes(old: Terms, new: Terms, source: str) -> Iterator[Problem]:
    fixed = _("an amendment cannot change this, because the ledger is built on it")
    for key in _FIXED:
        if getattr(old.issue, ISSUE_KEYS[key]) != getattr(new.issue, ISSUE_KEYS[key]):
            yield Problem("bad_terms", str(fixed), source, column=key)
    shared = _("this differs from the issuer on file; change it on the issuer's page first")
    for key, name in ISSUER_KEYS.items():
        if getattr(new.issuer, name) not in ("", getattr(old.issuer, name)):
            yield Problem("bad_terms", str(fixed if name == "unp" else shared), source, column=key)


def obstacles_to_amending(issue: Issue, day: date, today: date) -> Iterator[Problem]:
    """Why there can be no version dated `day`, whatever it says."""
    yield from issue.problems_if_closed()
    previous = issue.versions.latest("number").date
    if not previous <= day <= today:
        message = _("an amendment is dated from %(first)s, the date of the last version, to today")
        yield Problem("bad_value", message % {"first": show(previous)}, field="day")


def _shown(field: Any, value: Any) -> Any:
    if value in (None, "", []):
        return _NOTHING
    return dict(field.flatchoices)[value] if field.choices else value
