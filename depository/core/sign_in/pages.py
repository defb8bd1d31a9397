"""A person's own pages: their password and their sign-in codes."""

from base64 import b32encode
from textwrap import wrap
from typing import Any, cast

import django_otp
import segno
from django import forms
from django.contrib import admin, messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from depository.core import staff
from depository.core.actors import Actor
from depository.core.models import Office, User
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Notice
from depository.core.refusals import Refusal
from depository.core.sign_in import codes
from depository.core.sign_in.form import CODE_INPUT

PASSWORD_RULE = _("At least 8 characters: not only digits, and not a common password.")
CODES = _("Sign-in codes")


def _password_field(label: Any, autocomplete: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, max_length=128, strip=False, widget=widget, **options)


class OwnPasswordForm(ActionForm):
    current = _password_field(_("current password"), "current-password")
    password = _password_field(_("new password"), "new-password", help_text=PASSWORD_RULE)
    again = _password_field(_("new password again"), "new-password")

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise forms.ValidationError(_("The two new passwords differ."))


class CodeForm(ActionForm):
    code = forms.CharField(
        label=_("Code from the app"), max_length=20, widget=forms.TextInput(CODE_INPUT)
    )


@sensitive_post_parameters()
def own_password(request: HttpRequest) -> HttpResponse:
    actor, user = Actor.of(request), cast(User, request.user)
    is_temporary = user.must_change_password
    form = OwnPasswordForm(request.POST or None, actor=actor)
    if form.is_valid():
        try:
            typed = form.cleaned_data
            staff.change_own_password(actor, typed["current"], typed["password"])
        except Refusal as refusal:
            form.show_refusal(refusal)
        else:
            update_session_auth_hash(request, user)
            messages.success(request, _("Password changed"))
            return redirect("admin:index")
    why = _("Your password is temporary. Choose one that nobody else knows.")
    why_shown = why if is_temporary else ""
    return _page(
        request, "admin/own.html", title=_("Change the password"), form=form, why=why_shown
    )


def own_codes(request: HttpRequest) -> HttpResponse:
    actor, user = Actor.of(request), cast(User, request.user)
    if codes.device_of(user):
        done = _("Your codes are set up. For a new phone, ask the administrator to reset them.")
        return _page(request, "admin/record.html", title=CODES, panels=[Notice(done, "good")])
    key = request.session.setdefault("new_code_key", default_key())
    form = CodeForm(request.POST or None, actor=actor)
    if form.is_valid():
        try:
            django_otp.login(request, codes.enrol(actor, key, form.cleaned_data["code"]))
        except Refusal as refusal:
            form.show_refusal(refusal)
        else:
            del request.session["new_code_key"]
            messages.success(request, _("Sign-in codes set up"))
            return redirect("admin:index")
    draft = TOTPDevice(user=user, key=key)
    why = _("The depositary requires a code from your phone at each sign-in. Set it up to go on.")
    return _page(
        request,
        "admin/own_codes.html",
        title=_("Set up sign-in codes"),
        form=form,
        why=why if Office.get().require_codes else "",
        picture=segno.make(draft.config_url).svg_data_uri(scale=5, light="white"),
        secret=" ".join(wrap(b32encode(draft.bin_key).decode(), 4)),
    )


def account_links(request: HttpRequest) -> list[dict[str, Any]]:
    return [
        {"title": _("Change the password"), "link": reverse("own_password")},
        {"title": CODES, "link": reverse("own_codes")},
    ]


def _page(request: HttpRequest, template: str, **context: Any) -> TemplateResponse:
    # From a step that is owed, every other page leads here again.
    back = "" if context.get("why") else reverse("admin:index")
    frame = admin.site.each_context(request) | {"back": back}
    return TemplateResponse(request, template, frame | context)


urlpatterns = [
    # At the address of Django's own page, which would leave nothing on the audit trail.
    path("password_change/", admin.site.admin_view(own_password), name="own_password"),
    path("codes/", admin.site.admin_view(own_codes), name="own_codes"),
]
