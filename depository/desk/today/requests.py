"""Requests that wait for a second person."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from depository.core import approvals
from depository.core.display import show
from depository.core.models import Approval, Office, User
from depository.core.pages.panels import admin_url, url_of
from depository.desk.today.items import Item, Remedy, Section

MOST_SHOWN = 20
APPROVE = "core.approve"


def for_approver(user: User | None) -> QuerySet[Approval]:
    """Those that this person may approve, or that anybody may."""
    waiting = approvals.waiting()
    return waiting.exclude(maker=user) if user and Office.get().four_eyes else waiting


def items(user: User | None) -> Iterator[Item]:
    all_waiting = admin_url("core_approval_changelist", state__exact=Approval.State.WAITING)
    requests = for_approver(user)
    for each in requests.select_related("maker").order_by("id")[:MOST_SHOWN]:
        review = Remedy(_("Review"), admin_url("core_approval_approve", each.pk), APPROVE)
        detail = " · ".join(filter(None, map(show, [each.subject_name, each.maker, each.made_at])))
        yield Item(Section.APPROVAL, _(each.title), url_of(each), APPROVE, review, detail=detail)
    if (more := requests.count() - MOST_SHOWN) > 0:
        text = _("More requests: %(count)s") % {"count": show(more)}
        yield Item(Section.APPROVAL, text, all_waiting, APPROVE)
    if user and (own := approvals.waiting().filter(maker=user).count()):
        text = _("Your requests that await a second person: %(count)s") % {"count": show(own)}
        yield Item(Section.WATCH, text, all_waiting, "core.view_approval")
