"""What a takeover's page shows: its steps, and then its summary or what stands in the way."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core import jobs
from depository.core.display import show
from depository.core.figures import thaw
from depository.core.imports.resources import kinds
from depository.core.pages.panels import (
    Custom,
    Facts,
    Notice,
    Panel,
    Rows,
    admin_url,
    progress_panel,
    url_of,
)
from depository.core.tables.table import Column, Table
from holders import service
from issues.terms.storing import checked_terms
from payments.models import Takeover
from payments.takeover import package
from payments.takeover.carrying_out import first_period

Step, State = Takeover.Step, Takeover.State
MAY_ADD = "payments.add_takeover"
PROBLEM_COLUMNS = [
    Column("source", _("file")),
    Column("row", _("row of the file")),
    Column("column", _("column")),
    Column("message", _("what is wrong")),
    Column("code", _("code")),
]
FILE_COLUMNS = [
    Column("name", _("file"), link=("payments.takeoverfile", "id")),
    Column("what", _("what is imported")),
]


def can_take(takeover: Takeover, step: Takeover.Step) -> bool:
    """Every step but the first needs the terms."""
    return takeover.is_open and (step == Step.TERMS or Step.TERMS in takeover.done)


def step_url(takeover: Takeover, step: Takeover.Step) -> str:
    if step == Step.TERMS and takeover.draft:
        if takeover.draft.is_open:
            return url_of(takeover.draft)
        return admin_url("payments_takeover_reopen_terms", takeover.pk)
    return admin_url(f"payments_takeover_{step}", takeover.pk)


def takeover_panels(request: HttpRequest, takeover: Takeover) -> Iterator[Panel]:
    yield from _notices(takeover)
    yield from problem_rows(request, "errors", _("Errors"), takeover.errors)
    if takeover.summary:
        yield Facts(_("Summary"), [(each.label, each.new) for each in thaw(takeover.summary)])
    yield from problem_rows(request, "warnings", _("Warnings"), takeover.warnings)
    may_fill = request.user.has_perm(MAY_ADD)
    steps = [
        {
            "title": step.label,
            "url": step_url(takeover, step) if may_fill and can_take(takeover, step) else "",
            "is_done": step in takeover.done,
            "answer": _answer(takeover, step) if {step, Step.TERMS} <= set(takeover.done) else "",
        }
        for step in Step
    ]
    yield Custom("admin/panels/takeover_steps.html", {"steps": steps})
    rows = [
        {"id": file.pk, "name": file.name, "what": capfirst(kinds()[file.kind].title)}
        for file in takeover.files.all()
    ]
    if rows:
        yield Rows(request, Table(_("Files, and how they are read"), FILE_COLUMNS, rows), "files")


def problem_rows(
    request: HttpRequest, name: str, title: StrOrPromise, problems: list[dict[str, Any]]
) -> Iterator[Rows]:
    if problems:
        rows = [each | {"message": capfirst(each["message"])} for each in problems]
        columns = [column for column in PROBLEM_COLUMNS if any(row[column.key] for row in rows)]
        yield Rows(request, Table(f"{title}: {len(rows)}", columns, rows), name, per_page=25)


def _notices(takeover: Takeover) -> Iterator[Panel]:
    if takeover.job and takeover.is_busy:
        yield progress_panel(takeover.job)
    elif takeover.job:
        yield from (Notice(capfirst(str(each)), "bad") for each in jobs.problems_of(takeover.job))
    if takeover.remark:
        yield Notice(takeover.remark)
    if takeover.issue:
        text = _("%(code)s is taken over. Open the issue.") % {"code": takeover.issue.code}
        yield Notice(text, "good", url_of(takeover.issue))
    elif takeover.state == State.DISCARDED:
        yield Notice(_("This takeover was discarded, and nothing of it took effect."), "plain")
    elif takeover.is_open and takeover.errors:
        yield Notice(_("Correct the errors in the step or file that they concern."), "bad")
        for file in (each for each in takeover.files.all() if each.layout.get("questions")):
            url = admin_url("payments_takeoverfile_answer", file.pk)
            yield Notice(f"{_('Answer the questions')}: {file.name}", url=url)
    elif takeover.can_be_sent:
        advice = _("Nothing has taken effect yet. Compare the summary with the act, and send it.")
        yield Notice(advice, "plain")
    elif takeover.is_open and takeover.next_step:
        yield Notice(_("Each step is saved, so you can leave and come back."), "plain")


def _answer(takeover: Takeover, step: Takeover.Step) -> str:
    terms = checked_terms(takeover.terms)
    issue = terms.issue

    def files(kind: str) -> str:
        return show([file.name for file in takeover.files.filter(kind=kind)])

    match step:
        case Step.TERMS:
            return f"{issue.code} · {terms.issuer}"
        case Step.NUMBERS:
            return " · ".join(filter(None, [issue.registration_number, issue.isin]))
        case Step.FIRST_PAYMENT:
            period = capfirst(service.period_in_words(first_period(takeover, terms)))
            return f"{period} · {_('date of the opening balances')} {show(takeover.balances_on)}"
        case Step.PAYER:
            ibans = [account["iban"] for account in takeover.accounts]
            return " · ".join([str(capfirst(takeover.get_payer_display())), *ibans])
        case Step.RATES if not package.series_of(issue):
            return str(_("This issue needs none."))
        case Step.RATES:
            return files("rates") or str(_("Those on file are used."))
        case Step.HOLDERS:
            return f"{files('holders')} · {_('bonds placed')}: {show(takeover.placed)}"
    return files("owed") or str(_("Nothing is owed."))
