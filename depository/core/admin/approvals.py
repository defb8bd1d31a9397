from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core import approvals
from depository.core.actors import Actor
from depository.core.models import Approval, Office
from depository.core.packing import unpack_unless_gone
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ReasonForm
from depository.core.pages.panels import (
    Facts,
    Notice,
    Panel,
    fields_of,
    figure_rows,
    link,
    record_url,
)
from depository.core.pages.records import RecordAdmin
from depository.core.refusals import Refusal


def _is_waiting(approval: Approval) -> bool:
    return approval.state == Approval.State.WAITING


def _awaits_another(request: HttpRequest, approval: Approval) -> bool:
    return _is_waiting(approval) and approval.maker == request.user and Office.get().four_eyes


@admin.register(Approval)
class ApprovalAdmin(RecordAdmin):
    list_display = ["__str__", "state", "maker", "made_at", "checker"]
    list_filter = ["state"]
    list_select_related = ["maker", "checker"]
    search_fields = ["subject_name", "maker__username"]

    def panels(self, request: HttpRequest, record: Approval) -> Iterable[Panel]:
        if _awaits_another(request, record):
            yield Notice(_("You entered this, so another person must approve it."), "plain")
        subject = link(record.subject_name, record_url(record.subject_type, record.subject_id))
        names = ["state", "maker", "made_at", "checker", "decided_at", "reason"]
        result = (_("result"), unpack_unless_gone(record.result))
        yield Facts("", [(_("subject"), subject), *fields_of(record, names), result])
        yield figure_rows(request, _("What is approved"), record.figures)

    def offers(self, request: HttpRequest, name: str, subject: Any) -> bool:
        if name == "approve":
            return not _awaits_another(request, subject)
        if name in ("withdraw", "reject"):
            return (subject.maker == request.user) == (name == "withdraw")
        return True

    @Action(
        _("Approve"),
        "core.approve",
        when=_is_waiting,
        primary=True,
        consequence=_("The operation is carried out at once, with these figures, in your name."),
        template="admin/approve.html",
    )
    def approve(self, actor: Actor, approval: Approval) -> Approval | Refusal:
        try:
            return approvals.approve(actor, approval)
        except Refusal as refusal:
            return refusal

    @Action(_("Reject"), "core.approve", when=_is_waiting, form=ReasonForm)
    def reject(self, actor: Actor, approval: Approval, reason: str) -> None:
        approvals.reject(actor, approval, reason)

    @Action(_("Withdraw my request"), "core.withdraw", when=_is_waiting, form=ReasonForm)
    def withdraw(self, actor: Actor, approval: Approval, reason: str) -> None:
        if approval.maker != actor.user:
            raise PermissionDenied
        approvals.reject(actor, approval, reason)
