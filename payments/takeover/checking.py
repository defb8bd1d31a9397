"""A takeover is rehearsed and rolled back for its summary, then done again once it is approved."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from itertools import islice
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure, freeze, thaw
from depository.core.imports.flow import import_file
from depository.core.imports.reports import layout_of
from depository.core.imports.resources import Plan, SheetResource
from depository.core.jobs import background
from depository.core.language import in_office_language
from depository.core.models import Approval, Job, User
from depository.core.refusals import Problem, Refusal, refuse_if_any
from depository.core.sql import rehearsal
from issues.terms.storing import checked_terms, describe
from payments.entitlements.scheduled import compute_payout
from payments.models import Takeover, TakeoverFile
from payments.takeover.carrying_out import Outcome, carry_out, choices_of, named_copy

State = Takeover.State
MOST_PROBLEMS_KEPT = 500


def lock_open(takeover: Takeover) -> None:
    takeover.refresh_from_db(from_queryset=Takeover.objects.select_for_update())
    if not takeover.is_open:
        raise Refusal("wrong_state", str(_("this takeover has already been sent or discarded")))


def queue_check(actor: Actor, takeover: Takeover) -> None:
    """Saves a changed takeover. It is checked once all its steps are done."""
    takeover.round += 1
    takeover.job, takeover.summary, takeover.errors, takeover.warnings = None, [], [], []
    if not takeover.next_step:
        key = f"{takeover.pk}/{takeover.round} {takeover.code}"
        takeover.job = _check.enqueue(actor, key, takeover=takeover)
    takeover.save()


@transaction.atomic
def send(actor: Actor, takeover: Takeover, seen_round: int) -> Approval:
    """`seen_round` is that of the summary which the clerk has read."""
    lock_open(takeover)
    if not takeover.can_be_sent or takeover.round != seen_round:
        message = _("the takeover has changed since this page was opened; look at it again")
        raise Refusal("preview_changed", str(message))
    takeover.state, takeover.remark = State.WAITING, ""
    takeover.save()
    return _start.submit(actor, takeover=takeover, clerk=actor.user)


@transaction.atomic
def check_again(actor: Actor, takeover: Takeover) -> None:
    """It also gives back an approved takeover whose job failed, since nothing of it took effect."""
    stalled = Takeover.objects.filter(pk=takeover.pk, job__state=Job.State.FAILED)
    stalled.filter(state=State.APPLYING).update(state=State.OPEN)
    lock_open(takeover)
    takeover.remark = ""
    queue_check(actor, takeover)


def _figures(takeover: Takeover, clerk: User | None) -> Iterator[Figure]:
    for frozen, figure in zip(takeover.summary, thaw(takeover.summary), strict=True):
        yield replace(figure, label=_(frozen[0]))  # so that each reader has it in their language
    if takeover.warnings:
        yield Figure(_("warnings"), len(takeover.warnings))
    yield from describe(checked_terms(takeover.terms))


def _hand_back(actor: Actor, reason: str, takeover: Takeover, clerk: User | None) -> None:
    remark = _("The takeover was not approved: %(reason)s") % {"reason": reason}
    Takeover.objects.filter(pk=takeover.pk).update(state=State.OPEN, remark=remark)


@controlled(
    "issue.take_over",
    _("Takeover of an issue"),
    figures=_figures,
    subject="takeover",
    trial=False,
    on_refusal=_hand_back,
)
def _start(actor: Actor, *, takeover: Takeover, clerk: User | None) -> Takeover:
    takeover.state, takeover.round = State.APPLYING, takeover.round + 1
    key = f"{takeover.pk}/{takeover.round} {takeover.code}"
    takeover.job = _apply.enqueue(actor, key, takeover=takeover, clerk=clerk)
    takeover.save()
    return takeover


@background("takeover.check", _("Checking a takeover"))
def _check(actor: Actor, takeover: Takeover) -> Takeover:
    if not takeover.is_open or takeover.next_step:
        return takeover
    outcome = Outcome()
    errors: Iterable[Problem] = []
    layouts: dict[int, dict[str, Any]] = {}
    with in_office_language():
        try:
            with rehearsal(), transaction.atomic():
                carry_out(actor, takeover, partial(_rehearse, actor, layouts), outcome)
                transaction.set_rollback(True)
        except Refusal as refusal:
            errors = refusal.problems
        found = {"summary": freeze(outcome.figures), "errors": _kept(errors)}
    with transaction.atomic():
        current = Takeover.objects.filter(pk=takeover.pk, round=takeover.round)
        if current.update(**found, warnings=_kept(outcome.warnings)):
            for pk, layout in layouts.items():
                TakeoverFile.objects.filter(pk=pk).update(layout=layout)
    return takeover


@background("takeover.apply", _("Taking an issue over"))
def _apply(actor: Actor, takeover: Takeover, clerk: User | None) -> Takeover:
    # The records are the work of the clerk who sent it; the approval names the second person.
    actor, outcome = replace(actor, user=clerk), Outcome()
    with transaction.atomic(), in_office_language():
        takeover.refresh_from_db(from_queryset=Takeover.objects.select_for_update())
        if takeover.state != State.APPLYING:
            return takeover
        with suppress(Refusal), transaction.atomic():
            carry_out(actor, takeover, partial(_import, actor), outcome)
            transaction.set_rollback(freeze(outcome.figures) != takeover.summary)
        if outcome.issue and freeze(outcome.figures) == takeover.summary:
            _finish(actor, takeover, outcome)
        else:
            remark = _("The data changed after the summary was made, so nothing took effect.")
            takeover.state, takeover.remark = State.OPEN, str(remark)
            queue_check(actor, takeover)
    return takeover


def _finish(actor: Actor, takeover: Takeover, outcome: Outcome) -> None:
    assert outcome.issue and takeover.first_period  # noqa: PT018
    takeover.state, takeover.issue = State.DONE, outcome.issue
    takeover.save()
    audit.record(actor, _("Issue taken over"), outcome.issue, outcome.figures)
    # Its record date may be ahead, or a rate missing. The scheduler and the home page see to those.
    with suppress(Refusal):
        compute_payout(actor, outcome.issue, takeover.first_period)


def _rehearse(
    actor: Actor,
    layouts: dict[int, dict[str, Any]],
    file: TakeoverFile,
    kind: type[SheetResource],
    options: dict[str, Any],
) -> Plan:
    """Unlike an import, it keeps no record, and tells how a refused file was read."""
    resource = kind(actor, **options)
    with named_copy(file) as path:
        plan: Plan = resource.import_data(resource.read(path, path.name, choices_of(file)))
        layouts[file.pk] = layout_of(plan, resource)
        refuse_if_any(plan.errors)
    return plan


def _import(
    actor: Actor, file: TakeoverFile, kind: type[SheetResource], options: dict[str, Any]
) -> Plan:
    with named_copy(file) as path:
        return import_file(actor, kind, path, choices=choices_of(file), **options)


def _kept(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    return [asdict(each) for each in islice(problems, MOST_PROBLEMS_KEPT)]
