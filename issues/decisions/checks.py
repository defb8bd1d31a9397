"""Checks a draft, whole or not, against the totals that its decision states."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.refusals import Problem, Refusal
from issues.decisions.findings import TOTAL_DAYS, VOLUME
from issues.terms.checks import errors_in
from issues.terms.keys import PERIODS, Terms
from issues.terms.reading import terms_from
from issues.terms.writing import nested


def wrong_totals(values: dict[str, Any]) -> Iterator[Problem]:
    if {VOLUME, "nominal", "quantity"} <= values.keys():
        product = values["nominal"] * values["quantity"]
        if product != values[VOLUME]:
            message = _(
                "the nominal times the quantity is %(product)s, but the volume is %(stated)s"
            )
            figures = {"product": show(product), "stated": show(values[VOLUME])}
            yield Problem("bad_terms", message % figures, column=VOLUME)
    if {TOTAL_DAYS, PERIODS} <= values.keys():
        days = sum(row["days"] for row in values[PERIODS])
        if days != values[TOTAL_DAYS]:
            message = _("the periods add up to %(days)s days, but the total is %(stated)s")
            figures = {"days": show(days), "stated": show(values[TOTAL_DAYS])}
            yield Problem("bad_terms", message % figures, column=TOTAL_DAYS)


def checked(values: dict[str, Any]) -> tuple[Terms | None, list[Problem]]:
    """The terms, if they are complete, and all that is wrong with them."""
    problems = list(wrong_totals(values))
    try:
        terms = terms_from(
            nested({k: v for k, v in values.items() if k not in (VOLUME, TOTAL_DAYS)})
        )
    except Refusal as refusal:
        return None, problems + refusal.problems
    return terms, problems + errors_in(terms)
