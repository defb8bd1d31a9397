"""A new issue, from its decision to the second person."""

from collections.abc import Iterator
from io import BytesIO
from typing import Any

from django.contrib import admin, messages
from django.core.files import File
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from depository.core import approvals
from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import DOWNLOADS, Action, Button, announce, send_file
from depository.core.pages.panels import Custom, Facts, Panel, fields_of, link, url_of
from depository.core.pages.records import RecordAdmin, button_on, panels_on
from depository.core.refusals import Refusal
from holders.registration import finish_draft, submit_draft
from issues.admin.drafting.forms import (
    DOUBTS_SETTLED,
    FIRST_END,
    MONTHS,
    SERVICE_KEYS,
    DecisionForm,
    TermsForm,
)
from issues.admin.drafting.layout import sections_of
from issues.decisions.writing import as_commented_text
from issues.drafts import discard_draft, keep_draft, start_draft
from issues.models import Issue, IssueDraft
from issues.terms.keys import PERIODS

MAY_ADD = "issues.add_issue"
NEW_ISSUE = Action(
    _("New issue"),
    MAY_ADD,
    on_list=True,
    primary=True,
    form=DecisionForm,
    template="admin/drafts/start.html",
)


@button_on(Issue, NEW_ISSUE)
def new_issue(actor: Actor, _subject: None, decision: File | None) -> IssueDraft:
    return start_draft(actor, decision)


def _as_left(actor: Actor, draft: IssueDraft) -> TermsForm:
    """The form as it was saved or drafted, and checked."""
    typed = draft.typed or TermsForm(actor=actor, subject=draft).initial
    form = TermsForm(typed, actor=actor, subject=draft)
    form.full_clean()
    return form


@admin.register(IssueDraft)
class IssueDraftAdmin(RecordAdmin):
    list_display = ["__str__", "state", "source", "author", "saved_at"]
    list_filter = ["state"]
    list_select_related = ["author"]
    search_fields = ["code", "source"]
    intro = _("A draft is kept until its issue is registered, so it can be finished later.")

    def record_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        draft = self._subject(request, pk)
        if draft.is_open and request.user.has_perm(MAY_ADD):
            return HttpResponseRedirect(self.url("fill", draft))
        return super().record_view(request, pk)

    def panels(self, request: HttpRequest, record: IssueDraft) -> Iterator[Panel]:
        yield Facts("", fields_of(record, ["state", "issue", "author", "saved_at"]))
        yield comparison(request, record)

    @NEW_ISSUE
    def add(self, actor: Actor, _subject: None, decision: File | None) -> IssueDraft:
        return start_draft(actor, decision)

    @Button(_("Terms of the new issue"), MAY_ADD, when=lambda draft: draft.is_open, shown=False)
    def fill(self, request: HttpRequest, draft: IssueDraft) -> HttpResponseBase:
        actor = Actor.of(request)
        if request.method == "POST":
            form = TermsForm(request.POST, actor=actor, subject=draft)
            try:
                return HttpResponseRedirect(self._sent(request, form))
            except Refusal as refusal:
                form.full_clean()
                form.show_refusal(refusal)
        elif draft.typed or draft.findings:
            form = _as_left(actor, draft)
        else:
            form = TermsForm(actor=actor, subject=draft)
        context = {
            "form": form,
            "faulty": [field for field in form if field.errors and field.name != DOUBTS_SETTLED],
            "sections": sections_of(form),
            "generator": [form[MONTHS], form[FIRST_END]],
            "returned": approvals.about(draft).first(),
            "buttons": self.links(request, draft),
        }
        return self.page(
            request, _("Terms of the new issue"), draft, "admin/drafts/fill.html", **context
        )

    def _sent(self, request: HttpRequest, form: TermsForm) -> str:
        """Keeps what was typed, whatever else happens, and gives the page to go to."""
        actor, draft, here = form.actor, form.subject, self.url("fill", form.subject)
        keep_draft(actor, draft, form.typed())
        is_valid = form.is_valid()
        if "generate" in request.POST:
            keep_draft(actor, draft, form.typed() | {PERIODS: form.generated_table()})
            return f"{here}#term-{PERIODS}"
        if "send" in request.POST and is_valid and draft.part_of:
            finish_draft(actor, draft, form.values())
            return url_of(draft.part_of)
        if "send" in request.POST and is_valid:
            service = {key: form.cleaned_data[key] for key in SERVICE_KEYS}
            approval = submit_draft(actor, draft, form.values(), **service)
            return url_of(announce(request, approval) or draft)
        if "send" in request.POST and DOUBTS_SETTLED in form.errors:
            messages.error(request, str(form.errors[DOUBTS_SETTLED][0]))
        messages.info(request, _("The draft is saved."))
        return here

    @Button(_("The decision"), when=lambda draft: draft.file, group=DOWNLOADS)
    def decision(self, request: HttpRequest, draft: IssueDraft) -> HttpResponseBase:
        return send_file(Actor.of(request), draft.file.open("rb"), draft.source, draft)

    @Button(_("Terms · TOML"), group=DOWNLOADS)
    def terms_file(self, request: HttpRequest, draft: IssueDraft) -> HttpResponseBase:
        form = _as_left(Actor.of(request), draft)
        file = BytesIO(as_commented_text(form.values(), form.findings).encode())
        return send_file(form.actor, file, f"{draft}.toml", draft)

    @Action(
        _("Discard the draft"),
        MAY_ADD,
        when=lambda draft: draft.is_open and not draft.part_of,
        consequence=_("The draft stays on file, but can no longer be changed or sent."),
    )
    def discard(self, actor: Actor, draft: IssueDraft) -> None:
        discard_draft(actor, draft)


def comparison(request: HttpRequest, draft: IssueDraft) -> Custom:
    form = _as_left(Actor.of(request), draft)
    url = reverse("admin:issues_issuedraft_decision", args=[draft.pk])
    context: dict[str, Any] = {"sections": sections_of(form), "form": form}
    context["source"] = link(draft.source, url) if draft.file else ""
    return Custom("admin/drafts/comparison.html", context)


@panels_on(Approval, first=True)
def beside_the_decision(request: HttpRequest, approval: Approval) -> Iterator[Panel]:
    """A returned draft may have changed since, so only a waiting request shows it."""
    is_of_a_draft = approval.subject_type == IssueDraft._meta.label_lower
    if is_of_a_draft and approval.state == Approval.State.WAITING:
        yield comparison(request, IssueDraft.objects.filter(pk=approval.subject_id or 0).get())
