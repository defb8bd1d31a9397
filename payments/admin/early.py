"""Early redemptions and refunds: the estimate, the announcement, and what became of it."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.models import Approval
from depository.core.pages.buttons import Action, Button, Download, Print
from depository.core.pages.forms import ReasonForm
from depository.core.pages.panels import Custom, Facts, Notice, Panel, Rows, fields_of, url_of
from depository.core.pages.records import RecordAdmin, button_on, panels_on
from depository.core.printing.form import Form
from depository.core.refusals import Refusal
from depository.core.tables.table import Column, Table
from holders.models import Account
from issues.admin.duties import duty_panels
from issues.duties.calendar import duties_about
from issues.models import Issue
from issues.workings import steps_of
from payments.admin import payouts as _payout_page  # noqa: F401 - it must exist to be added to
from payments.admin.early_forms import (
    AnnouncementForm,
    BoughtBackForm,
    EstimateForm,
    NoticeForm,
    RefundForm,
)
from payments.early import announcing, refunds
from payments.early.checks import grounds_of
from payments.early.printed import notice_form
from payments.early.what_if import WhatIf, coupon_apart_in_words, miss_in_words, what_if
from payments.entitlements.totals import due_in_all, totals_of
from payments.models import EarlyRedemption, Payout
from payments.models.early import in_force
from payments.tables import payout_table

Ground, State = EarlyRedemption.Ground, EarlyRedemption.State

ESTIMATE = _("Estimate")
ANNOUNCE = _("Announce an early redemption")
GROUP = _("Early redemption")
MAY_ADD = "payments.add_earlyredemption"


def volume_of(redemption: EarlyRedemption) -> object:
    if redemption.is_whole:
        return _("the whole issue")
    if redemption.ground == Ground.BOUGHT_BACK:
        return redemption.quantity
    return redemption.wanted or _("the objectors' bonds")


@admin.register(EarlyRedemption)
class EarlyRedemptionAdmin(RecordAdmin):
    list_display = ["__str__", "state", "ground", "record_date", "volume", "quantity"]
    list_filter = ["state", "ground", "issue"]
    list_select_related = ["issue"]
    search_fields = ["issue__code", "document"]
    intro = _("An early redemption begins with an estimate, from which you announce it.")

    @admin.display(description=_("bonds to redeem"))
    def volume(self, redemption: EarlyRedemption) -> str:
        return show(volume_of(redemption))

    def panels(self, request: HttpRequest, record: EarlyRedemption) -> Iterable[Panel]:
        payout, currency, stop = record.payout, record.issue.currency, record.stop
        yield from _notices(record)
        paid = show_money(record.principal_per_bond, currency)
        is_own = record.ground == Ground.BOUGHT_BACK
        yield Facts(
            "",
            [
                *fields_of(record, ["state", "issue", "ground", "document", "decided_on"]),
                *fields_of(record, ["notified_on", "notice_by", "received_on", "refund_by"]),
                (_("record date"), None if is_own else record.record_date),
                (
                    _("date of the refund") if record.is_refund else _("date of redemption"),
                    record.date,
                ),
                (_("trading stops on"), stop and stop.first_day),
                (_("last day without trading"), stop and stop.last_day),
                (_("bonds to redeem"), volume_of(record)),
                (_("bonds by the register"), None if is_own else record.quantity),
                (_("paid for one bond"), paid if record.is_refund else None),
                (_("register"), record.register),
                *fields_of(record, ["payout"]),
                (_("due in all"), payout and show_money(due_in_all(payout), currency)),
            ],
        )
        yield from duty_panels(request, duties_about(record))
        if payout:
            count = sum(total.lines for total in totals_of(payout))
            yield Rows(request, payout_table(payout), search=["number", "name"], count=count)
        elif record.state == State.ANNOUNCED and not record.is_refund:
            named = set(record.accounts.values_list("id", flat=True))
            try:
                estimate = what_if(
                    record.issue, record.date, record.wanted, record.record_date, named
                )
            except Refusal as refusal:
                yield Notice(capfirst(str(refusal)))
            else:
                yield from map(Notice, estimate.remarks())
                yield Rows(request, estimate.table())

    @Button(ESTIMATE, on_list=True, primary=True)
    def estimate(self, request: HttpRequest, _subject: None) -> HttpResponseBase:
        data = request.GET if "day" in request.GET else None
        form = EstimateForm(data, initial=request.GET.dict(), actor=Actor.of(request))
        panels: list[Panel] = [
            Custom("admin/panels/query.html", {"form": form, "verb": _("Calculate")})
        ]
        if form.is_valid():
            try:
                panels += self._estimate_panels(request, what_if(**form.cleaned_data))
            except Refusal as refusal:
                form.show_refusal(refusal)
        return self.page(request, ESTIMATE, panels=panels, form=form)

    def _estimate_panels(self, request: HttpRequest, estimate: WhatIf) -> Iterator[Panel]:
        issue, query = estimate.issue, request.GET.urlencode()
        due = estimate.due_per_bond
        label = _("price per bond") if due.discount else _("nominal per bond")
        yield from map(Notice, estimate.remarks())
        yield Facts(
            "",
            [
                (_("record date"), estimate.record_date),
                (_("bonds to redeem"), estimate.quantity),
                (label, show_money(estimate.principal_per_bond, issue.currency)),
                (_("income per bond"), show_money(estimate.income_per_bond, issue.currency)),
                (_("due in all"), show_money(estimate.due, issue.currency)),
            ],
        )
        if steps := list(steps_of(due, issue.currency)):
            yield Facts(_("How the amount per bond comes about"), steps)
        workbook = f"{self.url('estimate_file')}?{query}&format=xlsx"
        links: list[dict[str, Any]] = [{"title": f"{_('Download')} · XLSX", "url": workbook}]
        if request.user.has_perm(MAY_ADD) and can_announce(issue):
            url = reverse("admin:issues_issue_announce_early", args=[issue.pk])
            links.insert(0, {"title": ANNOUNCE, "url": f"{url}?{query}", "primary": True})
        yield Custom("admin/panels/buttons.html", {"buttons": [("", links)]})
        yield Rows(request, estimate.table())

    @Download(ESTIMATE, on_list=True, form=EstimateForm, shown=False)
    def estimate_file(self, actor: Actor, _subject: None, **values: Any) -> Table:
        return what_if(**values).table()

    @Action(
        _("Redeem bought-back bonds"),
        MAY_ADD,
        on_list=True,
        form=BoughtBackForm,
        consequence=_("The issuer's own bonds are annulled. Nothing is paid."),
    )
    def bought_back(self, actor: Actor, _subject: None, **values: Any) -> Approval:
        return announcing.redeem_bought_back.submit(actor, **values)

    @Action(
        _("Order a refund"),
        MAY_ADD,
        on_list=True,
        form=RefundForm,
        consequence=_(
            "For an issue that the regulator has voided or banned. Trading stops for good, and on"
            " the date of the refund all its bonds leave circulation."
        ),
    )
    def refund(self, actor: Actor, _subject: None, **values: Any) -> Approval:
        return refunds.order_refund.submit(actor, **values)

    @Action(
        _("Call it off"),
        "payments.change_earlyredemption",
        when=lambda redemption: not announcing.cancellation_problem(redemption),
        form=ReasonForm,
        consequence=_(
            "Its list is discarded, trading resumes, and the bonds earn as if nothing had happened."
            " A register that is formed stays on file."
        ),
    )
    def cancel(self, actor: Actor, redemption: EarlyRedemption, reason: str) -> Approval:
        return announcing.cancel.submit(actor, redemption=redemption, reason=reason)

    @Print(
        _("Notice to holders"),
        when=lambda each: each.ground != Ground.BOUGHT_BACK,
        form=NoticeForm,
        about="account",
    )
    def notice(self, actor: Actor, redemption: EarlyRedemption, account: Account | None) -> Form:
        return notice_form(redemption, account)


def _notices(redemption: EarlyRedemption) -> Iterator[Notice]:
    payout = redemption.payout
    if redemption.state == State.CANCELLED:
        return
    if redemption.state == State.ANNOUNCED:
        text = _("The register and the list will be formed by themselves once %(day)s closes.")
        yield Notice(text % {"day": show(redemption.record_date)}, "plain")
    elif payout and not payout.is_approved:
        yield Notice(_("The payout list is computed and awaits approval."), "plain", url_of(payout))
    if redemption.refund_by and redemption.date > redemption.refund_by:
        text = _("The refund is late: the terms allow until %(day)s.")
        yield Notice(text % {"day": show(redemption.refund_by)}, "bad")
    yield from _remarks(redemption)


def _remarks(redemption: EarlyRedemption) -> Iterator[Notice]:
    if redemption.wanted and redemption.miss:
        yield Notice(miss_in_words(redemption.wanted, redemption.wanted + redemption.miss))
    if redemption.payout and not redemption.payout.earns_through:
        yield Notice(coupon_apart_in_words(), "plain")
    if coupon_list := redemption.coupon_list:
        text = _("A second list pays the coupon on bonds that the period's register does not show.")
        yield Notice(text, "plain", url_of(coupon_list))


def can_announce(issue: Issue) -> bool:
    is_over = issue.closed_on or issue.maturity <= timezone.localdate()
    return bool(grounds_of(issue)) and not is_over and not in_force(issue).filter(is_whole=True)


@button_on(Issue, Button(ESTIMATE, "payments.view_earlyredemption", when=can_announce, group=GROUP))
def estimate_early(request: HttpRequest, issue: Issue) -> HttpResponseBase:
    url = reverse("admin:payments_earlyredemption_estimate")
    return HttpResponseRedirect(f"{url}?issue={issue.pk}")


@button_on(
    Issue,
    Action(
        ANNOUNCE,
        MAY_ADD,
        when=can_announce,
        group=GROUP,
        form=AnnouncementForm,
        consequence=_(
            "Trading stops from the record date. The register and the list are formed by"
            " themselves, and on the date of redemption the bonds stop earning."
        ),
    ),
)
def announce_early(actor: Actor, issue: Issue, **values: Any) -> Approval:
    return announcing.announce.submit(actor, issue=issue, **values)


@panels_on(Issue)
def early_redemptions(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    standing = issue.early_redemptions.exclude(state=State.CANCELLED)
    if request.user.has_perm("payments.view_earlyredemption") and standing.exists():
        columns = [
            Column("date", _("date"), link=("payments.earlyredemption", "id")),
            Column("ground", _("ground"), choices=Ground),
            Column("state", _("state"), choices=State),
            Column("quantity", _("bonds redeemed"), numeric=True),
        ]
        title = capfirst(EarlyRedemption._meta.verbose_name_plural or "")
        yield Rows(request, Table(title, columns, standing), name="early")


@panels_on(Payout)
def origin(request: HttpRequest, payout: Payout) -> Iterator[Panel]:
    if redemption := EarlyRedemption.objects.filter(payout=payout).first():
        yield from _remarks(redemption)
        yield Facts("", [(_("ground"), redemption)])
