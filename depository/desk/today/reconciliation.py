"""Differences with the central depositary, and the age of the last reconciliation."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.pages.panels import admin_url, link, url_of
from depository.desk.portfolio import Portfolio
from depository.desk.today.items import Item, Remedy, Section
from holders.models import Reconciliation
from holders.reconciliation import open_differences, without_repeats

SEEN_BY = "holders.view_reconciliation"
STALE_AFTER_DAYS = 35  # a monthly statement, and a few days for it to arrive


def items(today: date, portfolio: Portfolio) -> Iterator[Item]:
    for line in without_repeats(open_differences()):
        text = _("The reconciliation as of %(date)s shows a difference. %(line)s.")
        explain = admin_url("holders_reconciliation_explain", line.reconciliation_id, line=line.pk)
        yield Item(
            Section.ALARM,
            text % {"date": show(line.reconciliation.date), "line": line},
            url_of(line.reconciliation),
            SEEN_BY,
            Remedy(_("Explain"), explain, "holders.change_reconciliation"),
            key=f"reconciliation:{line.name}:{line.difference}",
        )
    last = Reconciliation.objects.first() if portfolio.issues else None
    if last and (today - last.date).days > STALE_AFTER_DAYS:
        text = _("It is time to reconcile with the central depositary again.")
        upload = admin_url("holders_reconciliation_import_reconciliation")
        remedy = Remedy(_("Reconcile"), upload, "holders.add_reconciliation")
        yield Item(Section.TO_DO, text, url_of(last), SEEN_BY, remedy, detail=_age(last, today))


def last_reconciliation(today: date) -> str:
    """Its age as a link, for the home page's own facts."""
    if last := Reconciliation.objects.first():
        return link(_age(last, today), url_of(last))
    return link(_("none so far"), admin_url("holders_reconciliation_changelist"))


def _age(last: Reconciliation, today: date) -> str:
    facts = {"date": show(last.date), "days": show((today - last.date).days)}
    return _("as of %(date)s; days since: %(days)s") % facts
