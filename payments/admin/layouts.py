"""Banks' layouts for a list of payees, which the administrator describes."""

import io
from collections.abc import Iterable
from itertools import zip_longest
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.template.loader import render_to_string
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.fields import DecimalInput
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action, Button, send_file
from depository.core.pages.forms import form_for
from depository.core.pages.panels import Custom, Facts, Notice, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin
from depository.core.tables.table import Column, Table
from payments.banks import payee_lists
from payments.models import PayeeLayout
from payments.models.layouts import SETTINGS, TEXT_SETTINGS, Content
from payments.settlement import layouts

CHANGE = "payments.change_payeelayout"
SAMPLE = _("Sample, with made-up payments")
SPARE_ROWS = 6
USUAL = [Content.ROW, Content.PAYEE, Content.IBAN, Content.BIC, Content.AMOUNT, Content.PURPOSE]
COLUMNS = [
    Column("place", _("Place")),
    Column("content", _("What it holds"), choices=Content),
    Column("heading", _("Heading")),
    Column("text", _("Fixed text")),
]


class ColumnsWidget(forms.Widget):
    """A table with a row for each column: its place, content, heading and fixed text."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[tuple[str, ...]]:
        parts = (data.getlist(f"{name}-{column.key}") for column in COLUMNS)
        return [row for row in zip_longest(*parts, fillvalue="") if any(row[1:])]

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        rows = list(value or [])
        last = min(len(rows) + SPARE_ROWS, layouts.MOST_COLUMNS)
        rows += [(place + 1, "", "", "") for place in range(len(rows), last)]
        context = {"name": name, "rows": rows, "contents": Content.choices}
        return render_to_string("admin/layout_columns.html", context)


class ColumnsField(forms.Field):
    widget = ColumnsWidget

    def to_python(self, value: Any) -> list[list[str]]:
        place_of = DecimalInput().clean
        placed = []
        for place, content, heading, text in value:
            if not content:
                continue
            if content not in Content.values or "\x00" in heading + text:
                raise forms.ValidationError(_("Enter a valid value."))
            try:
                placed.append((place_of(place), [content, heading.strip(), text.strip()]))
            except forms.ValidationError:
                raise forms.ValidationError(_("Give each column its place, as a number.")) from None
        return [column for _place, column in sorted(placed, key=lambda each: each[0])]


class LayoutForm(form_for(PayeeLayout, SETTINGS)):  # type: ignore[misc]
    columns = ColumnsField(
        label=_("columns"),
        help_text=_(
            "Columns go in the order of their places: 2,5 comes between 2 and 3. Choose “—” to"
            " remove one. More empty rows appear after you save."
        ),
    )
    field_order = [*SETTINGS[:3], "columns"]

    def prepare(self) -> None:
        super().prepare()
        usual = [(content, capfirst(content.label), "") for content in USUAL]
        columns = self.subject.column_list if self.subject else usual
        self.initial["columns"] = [(place, *each) for place, each in enumerate(columns, 1)]
        for name in TEXT_SETTINGS:
            self.fields[name].help_text = _("Only for CSV.")


def _is_xlsx(layout: PayeeLayout) -> bool:
    return layout.format == PayeeLayout.Format.XLSX


def _sample_panel(request: HttpRequest, layout: PayeeLayout) -> Panel:
    if not _is_xlsx(layout):
        text = layouts.sample_file(layout).decode(layout.encoding)
        return Custom("admin/panels/file_sample.html", {"title": SAMPLE, "text": text})
    columns = [
        Column(str(index), column.heading if layout.has_headings else "")
        for index, column in enumerate(layout.column_list)
    ]
    rows = [
        {str(index): payee_lists.as_text(layout, cell) for index, cell in enumerate(cells)}
        for _account, cells in payee_lists.rows_of(layout, *payee_lists.sample())
    ]
    return Rows(request, Table(SAMPLE, columns, rows), name="sample")


@admin.register(PayeeLayout)
class PayeeLayoutAdmin(RecordAdmin):
    list_display = ["name", "format"]
    intro = _(
        "If a bank takes its own list of payees in place of pain.001, the administrator describes"
        " it here. Show the sample to the bank, then choose the layout on a payer's account."
    )

    def panels(self, request: HttpRequest, record: PayeeLayout) -> Iterable[Panel]:
        if not record.has(Content.PURPOSE, Content.REFERENCE):
            yield Notice(
                _(
                    "No column has the purpose of payment or the reference. A statement can then"
                    " be matched only by account and amount."
                )
            )
        names = [name for name in SETTINGS[1:] if not (_is_xlsx(record) and name in TEXT_SETTINGS)]
        accounts = [(_("payer's account"), account) for account in record.accounts.all()]
        yield Facts("", [*fields_of(record, names), *accounts])
        yield _sample_panel(request, record)
        rows = [
            {"place": place, **column._asdict()}
            for place, column in enumerate(record.column_list, 1)
        ]
        yield Rows(request, Table(_("Columns"), COLUMNS, rows), name="columns")

    @Action(_("Add a layout"), CHANGE, on_list=True, primary=True, form=LayoutForm)
    def add(self, actor: Actor, _subject: None, **values: Any) -> Approval | PayeeLayout:
        return layouts.ask_to_set_layout(actor, None, values)

    @Action(
        _("Edit"),
        CHANGE,
        form=LayoutForm,
        consequence=_(
            "Files that are already made stay as they are. If a payer's account has this layout,"
            " a second person approves the change."
        ),
    )
    def edit(self, actor: Actor, layout: PayeeLayout, **values: Any) -> Approval | PayeeLayout:
        return layouts.ask_to_set_layout(actor, layout, values)

    @Button(_("Download the sample"), primary=True)
    def sample(self, request: HttpRequest, layout: PayeeLayout) -> HttpResponseBase:
        file = io.BytesIO(layouts.sample_file(layout))
        return send_file(Actor.of(request), file, f"sample.{layout.format}", layout)

    @Action(
        _("Remove the layout"),
        CHANGE,
        when=lambda layout: not layout.accounts.exists(),
        group=OPERATIONS,
        consequence=_("Files that were made in it stay with their batches."),
    )
    def remove(self, actor: Actor, layout: PayeeLayout) -> None:
        layouts.remove_layout(actor, layout)
        layout.pk = None  # so that the list of layouts opens next
