"""Changes of holders' details, on the page of a list that awaits approval."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.models import Channel
from depository.core.pages.panels import Notice, Panel, Rows
from depository.core.tables.table import Column, Row, Table
from holders.models import DetailsChange
from payments.models import Payout
from payments.settlement.changed_holders import changes_to_review, shown

COLUMNS = [
    Column("holder", _("holder")),
    Column("detail", _("what"), choices=DetailsChange.Detail),
    Column("old", _("before")),
    Column("new", _("after")),
    Column("at", _("when")),
    Column("channel", _("how"), choices=Channel),
]


@dataclass
class _Changes(Sequence[Row]):
    """Only the page on show is read."""

    changes: QuerySet[DetailsChange]
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, page: Any) -> Any:
        return [
            vars(each)
            | {"holder": each.holder, "old": shown(each, each.old), "new": shown(each, each.new)}
            for each in self.changes.select_related("holder")[page]
        ]


def change_panels(request: HttpRequest, payout: Payout) -> Iterator[Panel]:
    if payout.is_approved:
        return
    changes = changes_to_review(payout)
    if count := changes.count():
        text = _(
            "Changes of holders' identity or bank details since the issue's last list: %(count)s."
            " Check them against the holders' documents before approving."
        )
        yield Notice(text % {"count": show(count)}, url="#changes", leads=True)
        title = capfirst(_("changes of holders' details since the last list"))
        table = Table(title, COLUMNS, _Changes(changes, count))
        yield Rows(request, table, name="changes", per_page=20)
