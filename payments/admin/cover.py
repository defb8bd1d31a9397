"""What backs an issue, on its page."""

from collections.abc import Iterator
from datetime import date

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.pages.panels import Facts, Notice, Panel, Rows, url_of
from depository.core.pages.records import panels_on
from depository.core.tables.table import Column, Table
from issues.models import CollateralItem, Issue
from issues.security.books import last_secured_day, valuation_on
from payments.collateral.cover import Cover, Unknown, cover_of, is_secured
from payments.collateral.cover_checks import duties_to_make_good
from payments.models import Replacement

ITEM_COLUMNS = [
    Column("inventory_number", _("inventory number"), link=("issues.collateralitem", "id")),
    Column("name", _("name")),
    Column("value", _("valuation"), numeric=True),
    Column("valued_on", _("valued on")),
    Column("state", _("state")),
]
ITEMS_SHOWN = 10


@panels_on(Issue)
def security(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    if not issue.security_kind:
        return
    today = Actor.of(request).today
    if issue.security_kind not in (Issue.Security.COLLATERAL, Issue.Security.NET_ASSETS):
        yield from _warnings(issue, cover_of(issue, today))
        yield Facts(
            _("Security"), [(_("backed by"), issue.get_security_kind_display())], "security"
        )
    elif is_secured(issue, today):
        cover = cover_of(issue, today)
        yield from _warnings(issue, cover)
        end = [(_("secured through"), last_secured_day(issue))] if issue.collateral.exists() else []
        yield Facts(_("Security"), [*_facts(issue, cover), *end], "security")
    else:
        cover = cover_of(issue, issue.placement_start)
        yield Facts(_("Security at the start of placement"), _facts(issue, cover), "security")
    for replacement in issue.replacements.filter(state=Replacement.State.OPEN):
        yield Notice(replacement, "plain", url_of(replacement))
    if rows := item_rows(issue.pledged_items.all(), today):
        table = Table(f"{_('Collateral')}, {issue.currency}", ITEM_COLUMNS, rows)
        yield Rows(request, table, "collateral", per_page=ITEMS_SHOWN)


def _warnings(issue: Issue, cover: Cover | Unknown) -> Iterator[Notice]:
    if isinstance(cover, Cover) and cover.falls_short:
        warning = _("The debt exceeds what its security allows by %(excess)s.")
        yield Notice(
            warning % {"excess": show_money(cover.excess, cover.currency)}, "bad", leads=True
        )
    for duty in duties_to_make_good(issue):
        text = _("%(duty)s. The deadline is %(day)s.") if duty.due_on else "%(duty)s."
        yield Notice(
            text % {"duty": duty, "day": show(duty.due_on)}, "bad", url_of(duty), leads=True
        )


def _facts(issue: Issue, cover: Cover | Unknown) -> Iterator[tuple[StrOrPromise, object]]:
    is_pledge = issue.security_kind == Issue.Security.COLLATERAL
    label = _("debt to collateral") if is_pledge else _("debt to net assets")
    if isinstance(cover, Unknown):
        yield label, _("unknown: %(reason)s") % {"reason": cover.reason}
    else:
        others = _("prior claims") if is_pledge else _("the issuer's other unsecured issues")
        backing = _("value of the collateral") if is_pledge else _("net assets")
        yield label, "—" if cover.percent is None else f"{show(cover.percent)}%"
        yield _("limit of the ratio"), f"{show(cover.limit)}%"
        yield _("nominal not yet redeemed"), show_money(cover.own, cover.currency)
        yield others, show_money(cover.others, cover.currency) if cover.others else None
        yield backing, show_money(cover.backing, cover.currency)
        yield _("last valued on") if is_pledge else _("net assets as of"), cover.as_of


def item_rows(items: QuerySet[CollateralItem], today: date) -> list[dict[str, object]]:
    return [
        vars(valuation_on(item, today)) | vars(item) | {"state": item.state}
        for item in items.prefetch_related("valuations")
    ]
