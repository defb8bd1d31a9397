"""The guided path by which a live issue is taken over."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.contrib import admin
from django.core.files import File
from django.db import models
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, WITH_FACTS, Action
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Notice, Panel, admin_url, url_of
from depository.core.pages.records import RecordAdmin, button_on, panels_on
from holders.admin.drafts import comparison
from issues.models import Issue, IssueDraft
from payments.admin.takeovers import forms
from payments.admin.takeovers.panels import (
    MAY_ADD,
    can_take,
    problem_rows,
    step_url,
    takeover_panels,
)
from payments.models import Takeover
from payments.takeover import checking, renumbering, steps

Step, State = Takeover.Step, Takeover.State
START = Action(
    _("Take over a live issue"),
    MAY_ADD,
    on_list=True,
    form=forms.TermsSourceForm,
    consequence=_(
        "You will be asked for our first payment, who pays, the rates, the holders and the money"
        " still owed. One approval then makes all of it take effect."
    ),
)


def _step(step: Takeover.Step, form: type[ActionForm], consequence: Any = "") -> Action:
    return Action(
        step.label,
        MAY_ADD,
        when=lambda takeover: can_take(takeover, step),
        shown=False,
        form=form,
        consequence=consequence,
        template="admin/takeover_step.html",
    )


def _with_template(text: StrOrPromise, kind: str) -> str:
    url = admin_url(f"core_import_template_{kind}")
    link = _("Download a blank template")
    return format_html('{} <a class="link" href="{}">{}</a>', text, url, link)


def _of_holders(takeover: Takeover) -> str:
    text = _(
        "The list must show the balances at the close of %(day)s. Give pledged, arrested, blocked"
        " and bought-back bonds in a column “Section”, a row for each."
    )
    day = show(takeover.balances_on) or _("the date chosen with the first payment")
    return _with_template(text % {"day": day}, "holders")


def _of_owed(takeover: Takeover) -> str:
    return _with_template(
        _("Each sum becomes a held line, which is paid once it is released."), "owed"
    )


def _opened(takeover: Takeover) -> models.Model:
    return takeover.draft or takeover


@button_on(Issue, START)
def take_over(actor: Actor, _subject: None, file: File | None) -> models.Model:
    return _opened(steps.start(actor, file))


@admin.register(Takeover)
class TakeoverAdmin(RecordAdmin):
    list_display = ["__str__", "state", "source", "author", "saved_at"]
    list_filter = ["state"]
    list_select_related = ["author"]
    search_fields = ["code", "source"]
    intro = _("For an issue that is already in circulation at another depositary.")

    def panels(self, request: HttpRequest, record: Takeover) -> Iterable[Panel]:
        return takeover_panels(request, record)

    def links(self, request: HttpRequest, subject: models.Model | None) -> list[tuple[str, Any]]:
        groups = dict(super().links(request, subject))
        if not isinstance(subject, Takeover):
            return list(groups.items())
        for link in groups.get("", ()):
            # What is sent is the summary on this page, even if a newer one is made meanwhile.
            if link["url"] == self.url("send", subject):
                link["url"] += f"?seen_round={subject.round}"
        if subject.is_open and (step := subject.next_step) and request.user.has_perm(MAY_ADD):
            title = _("Next: %(step)s") % {"step": step.label}
            following = {"title": title, "url": step_url(subject, step), "primary": True}
            groups = {"": [following, *groups.pop("", ())], **groups}
        return list(groups.items())

    @START
    def add(self, actor: Actor, _subject: None, file: File | None) -> models.Model:
        return _opened(steps.start(actor, file))

    @_step(Step.TERMS, forms.TermsSourceForm, _("These replace the terms given before."))
    def terms(self, actor: Actor, takeover: Takeover, file: File | None) -> models.Model:
        steps.give_terms(actor, takeover, file)
        return _opened(takeover)

    @Action(
        _("Change the terms"),
        MAY_ADD,
        when=lambda takeover: takeover.is_open and takeover.draft,
        shown=False,
        consequence=_("The draft opens again. You will then go through the later steps once more."),
        instead=["terms"],
    )
    def reopen_terms(self, actor: Actor, takeover: Takeover) -> IssueDraft:
        return steps.reopen_draft(actor, takeover)

    @_step(Step.NUMBERS, forms.NumbersForm)
    def numbers(self, actor: Actor, takeover: Takeover, **values: str) -> None:
        steps.give_numbers(actor, takeover, **values)

    @_step(
        Step.FIRST_PAYMENT,
        forms.FirstPaymentForm,
        _("We form no list for earlier payments. What is unpaid of them goes in the last step."),
    )
    def first_payment(self, actor: Actor, takeover: Takeover, **values: Any) -> None:
        steps.choose_first_payment(actor, takeover, **values)

    @_step(
        Step.PAYER,
        forms.PayerForm,
        _("If the depositary pays, a list can be sent only after the issuer has funded it."),
    )
    def payer(self, actor: Actor, takeover: Takeover, **values: Any) -> None:
        steps.choose_payer(actor, takeover, **values)

    @_step(
        Step.RATES,
        forms.RatesForm,
        _("All of this may be left empty. The summary says if the first payment lacks a rate."),
    )
    def rates(self, actor: Actor, takeover: Takeover, **values: Any) -> None:
        steps.give_rates(actor, takeover, **values)

    @_step(Step.HOLDERS, forms.HoldersForm, _of_holders)
    def holders(self, actor: Actor, takeover: Takeover, **values: Any) -> None:
        steps.give_holders(actor, takeover, **values)

    @_step(Step.OWED, forms.OwedForm, _of_owed)
    def owed(self, actor: Actor, takeover: Takeover, file: File | None) -> None:
        steps.give_owed(actor, takeover, file)

    @Action(
        _("Renumber the taken accounts"),
        MAY_ADD,
        when=lambda each: (
            each.is_open
            and (each.prefix or any(error["code"] == renumbering.TAKEN for error in each.errors))
        ),
        form=forms.PrefixForm,
        consequence=_(
            "Each listed account whose number is taken here gets this prefix, in the list of"
            " holders and in the money still owed. Other accounts keep their numbers."
        ),
    )
    def renumber(self, actor: Actor, takeover: Takeover, number_prefix: str) -> None:
        steps.choose_prefix(actor, takeover, number_prefix)

    @Action(
        _("Send for approval"),
        MAY_ADD,
        when=lambda takeover: takeover.can_be_sent,
        primary=True,
        form=forms.SendForm,
        template=WITH_FACTS,
        consequence=_(
            "On approval the terms, the payer, the rates, the holders, their balances and the"
            " money owed all take effect together, or none of them does."
        ),
    )
    def send(self, actor: Actor, takeover: Takeover, seen_round: int) -> Approval:
        return checking.send(actor, takeover, seen_round)

    @Action(
        _("Check again"),
        MAY_ADD,
        when=lambda each: (
            each.state in (State.OPEN, State.APPLYING) and not (each.next_step or each.is_busy)
        ),
        consequence=_("The same files are compared with today's data. Nothing is written."),
    )
    def check_again(self, actor: Actor, takeover: Takeover) -> None:
        checking.check_again(actor, takeover)

    @Action(
        _("Discard the takeover"),
        MAY_ADD,
        when=lambda takeover: takeover.is_open,
        group=OPERATIONS,
        consequence=_("It stays on file, but can no longer be changed or sent."),
    )
    def discard(self, actor: Actor, takeover: Takeover) -> None:
        steps.discard(actor, takeover)


@panels_on(Approval)
def of_takeover(request: HttpRequest, approval: Approval) -> Iterator[Panel]:
    """A returned takeover may have changed since, so only a waiting request shows these."""
    if approval.subject_type == "payments.takeover" and approval.state == Approval.State.WAITING:
        takeover = Takeover.objects.get(pk=approval.subject_id or 0)
        if takeover.draft:
            yield comparison(request, takeover.draft)


@panels_on(Approval, first=True)
def warnings_of_takeover(request: HttpRequest, approval: Approval) -> Iterator[Panel]:
    if approval.subject_type == "payments.takeover" and approval.state == Approval.State.WAITING:
        warnings = Takeover.objects.get(pk=approval.subject_id or 0).warnings
        yield from problem_rows(request, "warnings", _("Warnings"), warnings)


@panels_on(IssueDraft, first=True)
def part_of_takeover(request: HttpRequest, draft: IssueDraft) -> Iterator[Panel]:
    for takeover in Takeover.objects.filter(draft=draft):
        yield Notice(takeover, "plain", url_of(takeover))
