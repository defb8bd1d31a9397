"""The page of a replacement of collateral, and the buttons that add and release collateral."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import OuterRef, Subquery, Sum
from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action
from depository.core.pages.forms import GroundForm, ReasonForm
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin, button_on
from depository.core.tables.table import Column, Table
from issues.admin.duties import duty_panels
from issues.duties.calendar import duties_about
from issues.models import CollateralItem, Issue
from payments.admin import replacement_forms as forms
from payments.admin.cover import ITEM_COLUMNS, item_rows
from payments.collateral import objecting, pledging, replacing, standing
from payments.models import Replacement

CHANGE = "payments.change_replacement"
ACCOUNT = [
    Column("number", _("depo account"), link=("holders.account", "id")),
    Column("name", _("holder"), "holder__name"),
]
OBJECTION_COLUMNS = [
    *ACCOUNT,
    Column("answered_on", _("answer received on")),
    Column("objects_for", _("bonds presented"), numeric=True),
    Column("document", _("document")),
    Column("state", _("settlement")),
]
CONSENT_COLUMNS = [
    Column("number", _("depo account"), "account__number", link=("holders.account", "account")),
    Column("name", _("holder"), "account__holder__name"),
    Column("answered_on", _("answer received on")),
    Column("document", _("document")),
]
BONDS = Column("bonds", _("bonds"), numeric=True)
RECEIVED = Column("received_on", _("notice received on"))


def _is_open(replacement: Replacement) -> bool:
    return replacement.state == Replacement.State.OPEN


def _takes_answers(replacement: Replacement) -> bool:
    return _is_open(replacement) and standing.allows_objections(replacement.issue)


def _owes(replacement: Replacement, *, redemption: bool) -> bool:
    return (
        _is_open(replacement)
        and standing.redeems_objectors(replacement.issue) == redemption
        and any(objecting.awaiting_remedy(replacement))
    )


@admin.register(Replacement)
class ReplacementAdmin(RecordAdmin):
    list_display = ["notice_on", "issue", "state", "document", "completed_on"]
    list_filter = ["state"]
    list_select_related = ["issue"]
    search_fields = ["issue__code", "document", "proposal"]
    intro = _("A replacement is announced on the issue's page, under Operations.")

    def panels(self, request: HttpRequest, record: Replacement) -> Iterable[Panel]:
        issue, today = record.issue, Actor.of(request).today
        if _is_open(record):
            obstacles = list(standing.obstacles(record, today))
            yield from (Notice(f"{capfirst(problem.message)}.") for problem in obstacles)
            if not obstacles:
                yield Notice(_("No holder stands in the way of the replacement."), "good")
        yield Facts(
            "",
            [
                *fields_of(record, ["issue", "state", "document", "notice_on", "proposal"]),
                (_("last day to object"), standing.last_day_to_object(record)),
                *fields_of(issue, ["objection_calendar_days", "objection_working_days"]),
                *fields_of(issue, ["objection_from", "objection_remedy"]),
                *fields_of(record, ["completed_on"]),
            ],
        )
        title = _("Property to be released, %(currency)s") % {"currency": issue.currency}
        yield Rows(request, Table(title, ITEM_COLUMNS, item_rows(record.outgoing.all(), today)))
        yield from _holder_panels(request, record)
        yield from duty_panels(request, duties_about(record))

    @Action(
        _("Record receipt of the notice"),
        CHANGE,
        when=lambda each: _is_open(each) and standing.runs_from_receipt(each.issue),
        form=forms.ReceiptForm,
        consequence=_("The holder's time to object runs from this date."),
    )
    def receipt(self, actor: Actor, replacement: Replacement, **values: Any) -> None:
        objecting.record_receipt(actor, replacement, **values)

    @Action(
        _("Record an objection"),
        CHANGE,
        when=_takes_answers,
        form=forms.ObjectionForm,
        consequence=_("The old property stays pledged until this holder is paid."),
    )
    def objection(self, actor: Actor, replacement: Replacement, **values: Any) -> None:
        objecting.record_objection(actor, replacement, **values)

    @Action(
        _("Record a consent"),
        CHANGE,
        when=_takes_answers,
        form=forms.AnswerForm,
        consequence=_("This holder is no longer waited for. An earlier objection is withdrawn."),
    )
    def consent(self, actor: Actor, replacement: Replacement, **values: Any) -> None:
        objecting.record_consent(actor, replacement, **values)

    @Action(
        _("Buy an objector's bonds back"),
        "payments.add_application",
        when=lambda each: _owes(each, redemption=False),
        primary=True,
        form=forms.BuybackForm,
        consequence=_("The bonds are reserved, and pass to the issuer on this date."),
    )
    def buy_back(self, actor: Actor, replacement: Replacement, **values: Any) -> Approval:
        return objecting.buy_back(actor, replacement, **values)

    @Action(
        _("Redeem the objectors' bonds"),
        "payments.add_earlyredemption",
        when=lambda each: _owes(each, redemption=True),
        primary=True,
        form=forms.RedemptionForm,
        consequence=_("Trading stops from the record date, and the list is formed by itself."),
    )
    def redeem(self, actor: Actor, replacement: Replacement, **values: Any) -> Approval:
        return objecting.redeem(actor, replacement, **values)

    @Action(
        _("Complete the replacement"),
        CHANGE,
        when=lambda each: (
            _is_open(each) and not any(standing.obstacles(each, timezone.localdate()))
        ),
        primary=True,
        form=forms.CompletionForm,
        consequence=_("The old property leaves the terms and is released. This cannot be undone."),
    )
    def complete(
        self,
        actor: Actor,
        replacement: Replacement,
        day: date | None = None,
        ground: str = "",
        **item: Any,
    ) -> Approval:
        incoming = [item] if any(item.values()) else []
        return replacing.complete.submit(
            actor, replacement=replacement, day=day, ground=ground, incoming=incoming
        )

    @Action(
        _("Cancel the replacement"),
        CHANGE,
        when=_is_open,
        form=ReasonForm,
        consequence=_(
            "The property stays pledged. Buybacks and redemptions arranged so far stand."
        ),
    )
    def cancel(self, actor: Actor, replacement: Replacement, reason: str) -> None:
        replacing.cancel(actor, replacement, reason)


def _holder_panels(request: HttpRequest, replacement: Replacement) -> Iterator[Panel]:
    objections = [
        vars(answer)
        | {"id": answer.account_id, "number": answer.account.number}
        | {"holder__name": str(answer.account.holder)}
        | {"state": standing.remedy_of(answer).state if _is_open(replacement) else None}
        for answer in standing.objections(replacement)
    ]
    if objections:
        yield Rows(request, Table(_("Objections"), OBJECTION_COLUMNS, objections), "objections")
    consents = replacement.answers.filter(objects_for=0).exclude(answered_on=None)
    if consents.exists():
        yield Rows(request, Table(_("Agreed in writing"), CONSENT_COLUMNS, consents), "consents")
    if _takes_answers(replacement):
        issue, own = replacement.issue, {"account": OuterRef("pk")}
        held = standing.holdings(issue).filter(**own).values("account").annotate(n=Sum("quantity"))
        silent = standing.silent(replacement).annotate(
            bonds=Subquery(held.values("n")),
            received_on=Subquery(replacement.answers.filter(**own).values("received_on")),
        )
        columns = [*ACCOUNT, BONDS, *([RECEIVED] if standing.runs_from_receipt(issue) else [])]
        table = Table(_("Have not answered"), columns, silent.order_by("number"))
        yield Rows(
            request, table, "silent", _("Everybody has answered."), ["number", "holder__name"]
        )


@button_on(
    Issue,
    Action(
        _("Announce a replacement of collateral"),
        "payments.add_replacement",
        when=replacing.may_announce,
        group=OPERATIONS,
        form=forms.AnnouncementForm,
        consequence=_("The property stays pledged until holders have had their time to object."),
    ),
)
def announce_replacement(actor: Actor, issue: Issue, **values: Any) -> Replacement:
    return replacing.announce(actor, issue, **values)


@button_on(
    Issue,
    Action(
        _("Add collateral"),
        "issues.change_issue",
        when=lambda issue: not issue.closed_on,
        group=OPERATIONS,
        form=forms.PledgeForm,
        consequence=_("This amends the terms: the property is added, and lost items are struck."),
    ),
)
def add_collateral(actor: Actor, issue: Issue, day: date, ground: str, **item: Any) -> Approval:
    return pledging.add_collateral(actor, issue, pledging.new_item(**item), day, ground)


@button_on(
    CollateralItem,
    Action(
        _("Release from pledge"),
        "issues.change_collateralitem",
        when=lambda item: not any(pledging.release_problems(item, timezone.localdate())),
        form=GroundForm,
        consequence=_("The property no longer secures the issue. This cannot be undone."),
    ),
)
def release(actor: Actor, item: CollateralItem, ground: str) -> Approval:
    return pledging.release_item.submit(actor, item=item, ground=ground)
