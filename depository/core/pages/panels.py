"""The blocks that a record's page is made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.core.paginator import Page, Paginator
from django.db import models
from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.display import show, show_money
from depository.core.figures import thaw
from depository.core.jobs import progress_of
from depository.core.models import Job, User
from depository.core.search import matching
from depository.core.tables.table import Column, Row, Table

ROWS_PER_PAGE = 50

# The colour of a state, by its stored value.
TONES = {
    **dict.fromkeys(
        ["approved", "done", "executed", "paid", "ready", "accepted", "matched"], "good"
    ),
    **dict.fromkeys(
        ["held", "waiting", "waiting_rate", "provisional", "entered", "part_paid"], "warn"
    ),
    **dict.fromkeys(["failed", "lapsed", "lost", "overdue", "refused", "rejected"], "bad"),
}


def url_of(record: models.Model) -> str:
    return record_url(record._meta.label_lower, record.pk)


def record_url(label: str, pk: object) -> str:
    """The page of a record, or "" if its model has none."""
    try:
        return reverse(f"admin:{label.lower().replace('.', '_')}_change", args=[pk])
    except NoReverseMatch:
        return ""


def admin_url(name: str, *arguments: object, **query: Any) -> str:
    url = reverse(f"admin:{name}", args=arguments)
    return f"{url}?{urlencode(query)}" if query else url


def link(text: object, url: str) -> str:
    return format_html('<a class="link" href="{}">{}</a>', url, text) if url else str(text)


def render(value: Any) -> str:
    """A value for a page: a record links to itself, a state is a badge, text is left to escape."""
    if isinstance(value, User):
        return str(value)  # not everybody may open the pages of staff
    if isinstance(value, models.Model):
        return link(value, url_of(value))
    if isinstance(value, models.Choices) and is_state(value):
        tone = TONES.get(value.value, "plain")
        return format_html('<span class="badge {}">{}</span>', tone, value.label)
    if isinstance(value, Decimal):
        return format_html('<span class="amount">{}</span>', show(value))
    return show(value)


def render_money(amount: Decimal, currency: str) -> str:
    return format_html('<span class="amount">{}</span>', show_money(amount, currency))


def is_state(choice: models.Choices) -> bool:
    return type(choice).__name__.endswith(("State", "Status"))


@dataclass
class Facts:
    """Labels with their values. Empty ones are left out."""

    title: StrOrPromise
    items: Iterable[tuple[StrOrPromise, Any]]
    name: str = ""  # for a `Layout`
    template = "admin/panels/facts.html"

    def shown(self) -> list[tuple[StrOrPromise, str]]:
        return [(label, text) for label, value in self.items if (text := render(value))]


@dataclass
class Notice:
    text: object
    tone: str = "warn"  # or "bad", "good", "plain"
    url: str = ""
    leads: bool = False  # goes to the top of a record's page, whoever adds it
    template = "admin/panels/notice.html"


@dataclass
class Custom:
    """A template of its own, which finds `context` as `panel.context`."""

    template: str
    context: dict[str, Any]
    name: str = ""  # for a `Layout`


@dataclass
class Rows:
    """A table, a page at a time. `name` tells its parameters from those of other tables."""

    request: HttpRequest
    table: Table
    name: str = "rows"
    empty: StrOrPromise = field(default_factory=lambda: _("Nothing yet."))
    search: Sequence[str] = ()  # lookups that a search box looks in
    count: int | None = None  # if it is known, it is not counted again
    per_page: int = ROWS_PER_PAGE
    opens_at: int = 0  # the row whose page is shown first
    template = "admin/panels/rows.html"

    def __post_init__(self) -> None:
        self.columns = [column for column in self.table.columns if column.on_page]
        self.query = self.request.GET.get(f"{self.name}-q", "").strip() if self.search else ""
        self.page, rows = self._page()
        self.lines = [[(column, _cell(column, row)) for column in self.columns] for row in rows]
        totals = None if self.query else self.table.totals
        self.totals = totals and [render(totals.get(column.key)) for column in self.columns]

    def _page(self) -> tuple[Page, Iterable[Row]]:
        rows = self.table.rows
        number = self.request.GET.get(f"{self.name}-page", self.opens_at // self.per_page + 1)
        if not isinstance(rows, models.QuerySet):
            page = Paginator(
                rows if isinstance(rows, Sequence) else list(rows), self.per_page
            ).get_page(number)
            return page, page
        if rows.query.group_by is not None:
            groups = rows.filter(matching(list(self.search), self.query))
            page = Paginator(groups, self.per_page).get_page(number)
            return page, page
        # Skipping ids in an index is quick on any page; only the page's own rows are read whole.
        ids = rows.filter(matching(list(self.search), self.query)).values_list("pk", flat=True)
        paginator = Paginator(ids, self.per_page)
        if self.count is not None and not self.query:
            paginator.count = self.count
        page = paginator.get_page(number)
        return page, self.table.fetch(rows.filter(pk__in=list(page)))

    def page_links(self) -> list[tuple[object, str]]:
        """Each page's label and address. The current page and an ellipsis have no address."""
        links = []
        for number in self.page.paginator.get_elided_page_range(self.page.number, on_each_side=2):
            query = self.request.GET.copy()
            query[f"{self.name}-page"] = str(number)
            leads_away = isinstance(number, int) and number != self.page.number
            links.append((number, f"?{query.urlencode()}#{self.name}" if leads_away else ""))
        return links  # type: ignore[return-value]


Panel = Facts | Notice | Rows | Custom


def fields_of(record: models.Model, names: Iterable[str]) -> list[tuple[StrOrPromise, Any]]:
    """Items for `Facts`: the record's fields under their own labels."""
    return [(_field(record, name).verbose_name, value_of(record, name)) for name in names]


def value_of(record: models.Model, name: str) -> Any:
    value, field = getattr(record, name), _field(record, name)
    if not field.choices or value in (None, ""):
        return value
    label = dict(field.flatchoices).get(value, value)
    if name in ("state", "status"):
        return format_html('<span class="badge {}">{}</span>', TONES.get(value, "plain"), label)
    return label


def progress_panel(job: Job) -> Custom:
    """A progress bar that reloads its page until the job ends."""
    return Custom("admin/panels/progress.html", {"job": job, "percent": progress_of(job)})


def figure_rows(request: HttpRequest, title: StrOrPromise, frozen: list[list[Any]]) -> Rows:
    figures = thaw(frozen)
    columns = [Column("label", _("what")), Column("new", _("value"))]
    if any(figure.old is not None for figure in figures):
        columns[1:] = [Column("old", _("before")), Column("new", _("after"))]
    rows = [vars(figure) | {"label": capfirst(figure.label)} for figure in figures]
    return Rows(request, Table(title, columns, rows), name="figures", per_page=200)


def _field(record: models.Model, name: str) -> Any:
    return record._meta.get_field(name)


def _cell(column: Column, row: Row) -> str:
    text = render(column.value(row))
    if text and column.link and (pk := row.get(column.link[1])):
        return link(text, record_url(column.link[0], pk))
    return text
