"""Entering and ending tax rules. All money that is not yet sent follows them."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure, differences
from depository.core.refusals import Refusal, refuse_if_any
from holders.succession.lineage import problems_if_ended
from issues.bonds.calendar import DAY
from payments.entitlements import payees
from payments.entitlements.lists import note_change, recompute
from payments.entitlements.totals import has_lines, sum_up
from payments.models import Payout, PayoutLine, TaxRule


def _rule_figures(**values: Any) -> Iterable[Figure]:
    return differences(TaxRule(), values)


@controlled("tax.add", _("New tax rule"), figures=_rule_figures)
def add_tax_rule(actor: Actor, **values: Any) -> TaxRule:
    rule = TaxRule(**values)
    if rule.holder and (rule.holder_kind or rule.residence):
        message = _("a rule is for one holder or for a class of holders, not for both")
        raise Refusal("bad_value", str(message), field="holder")
    refuse_if_any(problems_if_ended(rule.holder, "holder"))
    _check_dates(rule, rule.last_day)
    same_holders = TaxRule.objects.filter(
        issue=rule.issue, holder=rule.holder, holder_kind=rule.holder_kind, residence=rule.residence
    )
    if rival := same_holders.filter(
        Q(last_day=None) | Q(last_day__gte=rule.first_day), first_day__lte=rule.last_day or date.max
    ).first():
        message = _("the rule “%(rule)s” covers the same holders on these dates; end it first")
        raise Refusal("bad_value", message % {"rule": rival}, field="first_day")
    audit.save(actor, _("New tax rule"), rule := TaxRule(), values)
    _recompute_from(actor, rule, rule.first_day)
    return rule


def _ending_figures(rule: TaxRule, last_day: date) -> Iterable[Figure]:
    return differences(rule, {"last_day": last_day})


@controlled("tax.end", _("End of a tax rule"), figures=_ending_figures, subject="rule")
def end_tax_rule(actor: Actor, *, rule: TaxRule, last_day: date) -> TaxRule:
    """A last day just before the first withdraws a rule that was entered by mistake."""
    if rule.last_day and last_day > rule.last_day:
        raise Refusal("bad_value", str(_("to extend a rule, enter a new one")), field="last_day")
    _check_dates(rule, last_day + DAY)
    audit.save(actor, _("End of a tax rule"), rule, {"last_day": last_day})
    _recompute_from(actor, rule, last_day)
    return rule


def _check_dates(rule: TaxRule, last_day: date | None) -> None:
    if last_day and last_day < rule.first_day:
        raise Refusal("bad_value", str(_("the last day comes before the first")), field="last_day")


def _recompute_from(actor: Actor, rule: TaxRule, day: date) -> None:
    # A line that was held falls due, and is taxed, later than its list.
    released = PayoutLine.objects.filter(status=PayoutLine.Status.READY, due_on__gte=day)
    affected = Payout.objects.filter(
        Q(payment_date__gte=day) | Exists(released.filter(payout=OuterRef("pk")))
    )
    if rule.issue:
        affected = affected.filter(issue=rule.issue)
    for payout in affected.exclude(kind=Payout.Kind.PENALTY).order_by("issue_id", "id"):
        payout.lock()
        if not payout.is_frozen:
            recompute(actor, payout)
        elif has_lines(payout, PayoutLine.Status.READY):
            tax_again(actor, payout)


def tax_again(actor: Actor, payout: Payout) -> None:
    """The approval stands unless some line's tax changes."""
    taxed = payout.lines.filter(status=PayoutLine.Status.READY, tax__gt=0)
    before = dict(taxed.values_list("id", "tax"))
    payees.reprice(payout, actor.today)
    if before != dict(taxed.values_list("id", "tax")):
        note_change(actor, payout, _("List recomputed"))
    else:
        sum_up(payout)
