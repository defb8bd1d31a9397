"""Saves checked terms, and keeps each version of them."""

from collections.abc import Iterator
from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.figures import Figure, differences
from depository.core.hooks import Hook
from depository.core.refusals import refuse_if_any
from issues.models import HolderKind, Issue, Issuer, PrintedPeriod, TermsVersion
from issues.security.books import follow_terms
from issues.terms.checks import errors_in
from issues.terms.keys import ISSUE_KEYS, ISSUER_KEYS, LISTS, Terms, row_fields
from issues.terms.reading import read_terms
from issues.terms.writing import as_text, terms_of

# Follows an amendment, with the new terms in force: what was already paid must not change.
amended: Hook[[Actor, Issue]] = Hook()


def checked_terms(text: str, source: str = "") -> Terms:
    terms = read_terms(text, source)
    refuse_if_any(errors_in(terms, source))
    return terms


def store(terms: Terms, day: date, ground: str = "") -> Issue:
    """Makes `terms` those in force: a new issue's, or the next version of a saved one's."""
    issue = terms.issue
    before = terms_of(Issue.objects.get(pk=issue.pk)) if issue.pk else None
    details = {name: getattr(terms.issuer, name) for name in ISSUER_KEYS.values()}
    issue.issuer, _created = Issuer.objects.get_or_create(unp=terms.issuer.unp, defaults=details)
    issue.save()
    for key, model in LISTS.items():
        model.objects.filter(issue=issue).delete()
        for row in terms.lists[key]:
            row.pk, row.issue = None, issue
        model.objects.bulk_create(terms.lists[key])
    number = issue.versions.count() + 1
    TermsVersion.objects.create(
        issue=issue, number=number, date=day, ground=ground, document=as_text(terms)
    )
    follow_terms(issue, day, ground, before)
    return issue


def describe(terms: Terms) -> Iterator[Figure]:
    """Every term, as a second person reads it against the decision."""
    for record, keys in ((terms.issuer, ISSUER_KEYS), (terms.issue, ISSUE_KEYS)):
        values = {name: getattr(record, name) for name in keys.values()}
        if kinds := values.pop("holder_kinds", None):
            yield from (Figure(_("who may hold"), HolderKind(kind)) for kind in kinds)
        given = {name: value for name, value in values.items() if value != []}
        yield from differences(type(record)(), given)
    yield Figure(_("the issuer may redeem at will"), terms.issue.redeemable_at_will)
    yield Figure(_("volume"), show_money(terms.issue.volume, terms.issue.currency))
    for key, model in LISTS.items():
        for row in terms.lists[key]:
            yield Figure(model._meta.verbose_name, row_text(row))


def row_text(row: models.Model) -> str:
    cells = {name: show(getattr(row, name)) for name in row_fields(type(row))}
    if cells.get("spread"):  # a bare figure would pass for the period's own rate
        cells["spread"] = _("spread %(points)s") % {"points": cells["spread"]}
    if cells.get("amount") and isinstance(row, PrintedPeriod):
        cells["amount"] = _("%(amount)s a bond") % {"amount": cells["amount"]}
    return " · ".join(filter(None, cells.values()))
