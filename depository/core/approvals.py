"""Four eyes: one person asks for an operation, and it runs when another approves its figures."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from django.conf import settings
from django.db import models, transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure, freeze
from depository.core.hooks import Hook
from depository.core.language import stored_name, untranslated, worded_in
from depository.core.loading import load_pages_and_tasks
from depository.core.models import Approval, Office, Role, User
from depository.core.packing import pack, unpack, unpack_unless_gone
from depository.core.refusals import Refusal

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_OPERATIONS: dict[str, "Controlled[..., Any]"] = {}

# Whoever withdraws requests under a lock of their own takes it here, before the request's.
before_locking: Hook[[Approval]] = Hook()


@dataclass(frozen=True)
class Controlled(Generic[Arguments, Result]):
    """An operation under four eyes. Calling it runs it; people go through `submit`."""

    kind: str
    title: StrOrPromise
    run: Callable[Concatenate[Actor, Arguments], Result]
    figures: Callable[..., Iterable[Figure]]
    subject: str
    trial: bool
    on_refusal: Callable[..., None] | None
    if_staffed: bool = False

    def __call__(self, actor: Actor, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with transaction.atomic():
            return self.run(actor, *args, **kwargs)

    def frozen_figures(self, arguments: dict[str, Any]) -> list[list[Any]]:
        """The same for the maker and the approver, whatever the language of their screens."""
        return worded_in(settings.LANGUAGE_CODE, lambda: freeze(self.figures(**arguments)))

    @transaction.atomic
    def submit(self, actor: Actor, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Approval:
        """Asks for approval, or runs at once where no second person is needed."""
        if args:
            raise TypeError("Arguments are stored by name")
        subject = kwargs.get(self.subject)
        record = subject if isinstance(subject, models.Model) else None
        approval = Approval(
            kind=self.kind,
            title=untranslated(self.title),
            arguments=pack(kwargs),
            figures=self.frozen_figures(kwargs),
            subject_type=record._meta.label_lower if record else "",
            subject_id=record.pk if record else None,
            subject_name=stored_name(subject),
            maker=actor.user,
            made_at=actor.now,
        )
        if not is_required(actor) or (self.if_staffed and not _has_another_approver(actor)):
            _carry_out(actor, approval, _("Carried out without a second person"))
            return approval
        for earlier in waiting().filter(kind=self.kind, subject_id=approval.subject_id):
            if (earlier.arguments, earlier.figures) == (approval.arguments, approval.figures):
                return earlier
        if self.trial:
            # The maker hears of a refusal now, rather than the approver later.
            with transaction.atomic():
                self.run(actor, **unpack(approval.arguments))  # type: ignore[call-arg]
                transaction.set_rollback(True)
        approval.save()
        audit.record(actor, _("Sent for approval"), approval)
        return approval


def controlled(
    kind: str,
    title: StrOrPromise,
    *,
    figures: Callable[..., Iterable[Figure]],
    subject: str = "",
    trial: bool = True,
    on_refusal: Callable[..., None] | None = None,
    if_staffed: bool = False,
) -> Callable[[Callable[Concatenate[Actor, Arguments], Result]], Controlled[Arguments, Result]]:
    """Puts an operation under four eyes. `kind` is stored, so it never changes.

    `figures(**arguments)` gives what the approver vouches for. It is asked again on approval,
    in the same transaction, so it should take the operation's lock if the figures can move.
    `subject` names the argument on whose page the request is shown, or a text to call it by.
    `trial=False` skips the rehearsal, for work that is too long to do twice.
    `on_refusal(actor, reason, **arguments)` runs when the request is rejected or lapses.
    `if_staffed=True` runs it at once where nobody else could approve it.
    """

    def register(
        run: Callable[Concatenate[Actor, Arguments], Result],
    ) -> Controlled[Arguments, Result]:
        operation = Controlled(kind, title, run, figures, subject, trial, on_refusal, if_staffed)
        _OPERATIONS[kind] = operation
        return operation

    return register


def is_required(actor: Actor) -> bool:
    return not actor.is_trusted and Office.get().four_eyes


def _has_another_approver(actor: Actor) -> bool:
    may_approve = models.Q(is_superuser=True) | models.Q(groups__name=Role.CONTROLLER.value)
    return User.objects.filter(may_approve, is_active=True).exclude(username=actor.name).exists()


def approve(actor: Actor, approval: Approval) -> Approval:
    with transaction.atomic():
        approval = _lock_waiting(approval)
        own = approval.maker == actor.user
        if own and Office.get().four_eyes:
            raise Refusal(
                "own_request", str(_("you entered this yourself; another person must approve it"))
            )
        if not own:
            _refuse_unless_controller(actor)
        arguments = unpack_unless_gone(approval.arguments)
        figures = _operation_of(approval).frozen_figures
        if arguments is not None and _are_alike(figures(arguments), approval.figures):
            approval.checker = None if own else actor.user
            event = _("Carried out without a second person") if own else _("Request approved")
            _carry_out(actor, approval, event)
            return approval
        _close(actor, approval, Approval.State.LAPSED, _("Request lapsed"))
    raise Refusal(
        "figures_changed",
        str(_("the figures changed after this was entered, so it has lapsed; enter it again")),
    )


@transaction.atomic
def reject(actor: Actor, approval: Approval, reason: str) -> Approval:
    """A controller turns a request down, or its maker withdraws it."""
    approval = _lock_waiting(approval)
    own = approval.maker == actor.user
    if not own:
        _refuse_unless_controller(actor)
    approval.reason = reason
    event = _("Request withdrawn") if own else _("Request rejected")
    _close(actor, approval, Approval.State.REJECTED, event)
    return approval


def lapse(actor: Actor, requests: Iterable[Approval]) -> None:
    """Ends requests that another operation has left with nothing to decide."""
    for request in requests:
        _close(actor, _lock_waiting(request), Approval.State.LAPSED, _("Request lapsed"))


def about(subject: models.Model) -> models.QuerySet[Approval]:
    return Approval.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)


def waiting(subject: models.Model | None = None) -> models.QuerySet[Approval]:
    requests = about(subject) if subject else Approval.objects.all()
    return requests.filter(state=Approval.State.WAITING)


def _operation_of(approval: Approval) -> Controlled[..., Any]:
    if approval.kind not in _OPERATIONS:
        load_pages_and_tasks()
    return _OPERATIONS[approval.kind]


def _refuse_unless_controller(actor: Actor) -> None:
    if not (actor.is_trusted or (actor.user and actor.user.has_perm("core.approve"))):
        raise Refusal("not_allowed", str(_("only a controller decides on another's request")))


def _are_alike(one: list[Any], other: list[Any]) -> bool:
    """In any order: PostgreSQL gives stored arguments back with their keys rearranged."""
    as_text = partial(json.dumps, sort_keys=True)
    return sorted(map(as_text, one)) == sorted(map(as_text, other))


def _lock_waiting(approval: Approval) -> Approval:
    before_locking(approval)
    approval = Approval.objects.select_for_update().get(pk=approval.pk)
    if approval.state != Approval.State.WAITING:
        raise Refusal("already_decided", str(_("this request has already been decided")))
    return approval


def _carry_out(actor: Actor, approval: Approval, event: StrOrPromise) -> None:
    result = _operation_of(approval).run(actor, **unpack(approval.arguments))
    approval.result = pack(result) if isinstance(result, models.Model) else None
    approval.state, approval.decided_at = Approval.State.APPROVED, actor.now
    approval.save()
    # A request's row can change, so the trail keeps its own copy of who vouched for what.
    maker = [Figure(_("entered by"), approval.maker.username)] if approval.maker else []
    audit.entry(actor, event, approval, maker, frozen=approval.figures).save()


def _close(actor: Actor, approval: Approval, state: Approval.State, event: StrOrPromise) -> None:
    approval.state, approval.checker, approval.decided_at = state, actor.user, actor.now
    approval.save()
    on_refusal, arguments = (
        _operation_of(approval).on_refusal,
        unpack_unless_gone(approval.arguments),
    )
    if on_refusal and arguments is not None:
        on_refusal(actor, approval.reason or str(state.label), **arguments)
    reason = [Figure(_("reason"), approval.reason)] if approval.reason else []
    audit.record(actor, event, approval, reason)
