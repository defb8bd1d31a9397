"""A register's digest on its page, and the page that checks a paper copy by it."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.pages.buttons import Button
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Facts, Notice, Panel, fields_of, url_of
from depository.core.pages.records import button_on, panels_on
from depository.core.refusals import Refusal
from holders import digests
from holders.models import Register
from holders.registers import current_register

MOST_LINES_AT_ONCE = 50_000
CHECK = _("Check a paper copy")


class DigestForm(ActionForm):
    digest = forms.CharField(
        label=_("digest"),
        max_length=100,
        help_text=_("It is at the foot of every page. Case and spaces do not matter."),
        widget=forms.TextInput({"autocomplete": "off", "autofocus": True}),
    )


@panels_on(Register)
def digest_panel(request: HttpRequest, register: Register) -> Iterator[Panel]:
    is_short = register.holders <= MOST_LINES_AT_ONCE
    digest = digests.digest_of(register) if is_short else digests.stored_digest(register)
    yield Facts("", [(_("digest"), str(digest or _("being worked out")))])


@button_on(Register, Button(CHECK, on_list=True))
def check_copy(request: HttpRequest, _subject: None) -> HttpResponseBase:
    form = DigestForm(request.GET or None, actor=Actor.of(request))
    panels: list[Panel] = []
    if form.is_valid():
        try:
            panels += _verdict(digests.find_register(form.cleaned_data["digest"]))
        except Refusal as refusal:
            form.show_refusal(refusal)
    pages: Any = admin.site.get_model_admin(Register)
    return pages.page(request, CHECK, template="admin/check_copy.html", form=form, panels=panels)


def _verdict(register: Register) -> Iterator[Panel]:
    problems = list(digests.digest_problems(register))
    yield from (Notice(problem, "bad") for problem in problems)
    if not register.is_current:
        current = current_register(register.issue, register.date)
        replaced = _("This register was replaced by a new version and is no longer in force.")
        yield Notice(replaced, "bad", url_of(current) if current else "")
    elif not problems:
        yield Notice(_("This register is in force."), "good")
    if register.undisclosed:
        yield Notice(_("It is incomplete: another depositary has not disclosed its owners."))
    if not problems:
        unchanged = _("Its stored lines still match the digest. Compare the paper with them.")
        yield Notice(unchanged, "plain", url_of(register))
    names = ["issue", "date", "version", "holders", "quantity", "formed_at"]
    yield Facts("", [(Register._meta.verbose_name or "", register), *fields_of(register, names)])
