from typing import Any

from django import forms
from django.contrib import admin
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval, User
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm, autocomplete
from depository.core.pages.records import RecordAdmin
from depository.desk.api import tokens
from depository.desk.models import Token

FIELDS = ["name", "user", "issuer", "expires_at"]


class TokenForm(ActionForm):
    name = forms.CharField(label=_("what it is for"), max_length=100)
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True).order_by("username"),
        label=_("acts as"),
        required=False,
        help_text=_("The program gets this person's role, and acts in their name."),
    )
    issuer = autocomplete(
        Token,
        "issuer",
        required=False,
        help_text=_("Or an issuer, which reads only its own issues, registers and lists."),
    )
    days = forms.IntegerField(label=_("lasts, days"), initial=tokens.USUAL_DAYS)
    secret = forms.RegexField(
        r"^[\w-]{43}$",
        label=_("API token"),
        initial=tokens.new_secret,
        help_text=_("Copy it now: it is not shown again."),
        widget=forms.TextInput({"readonly": True, "autocomplete": "off"}),
    )


@admin.register(Token)
class TokenAdmin(RecordAdmin):
    list_display = facts = FIELDS
    list_select_related = ["user", "issuer"]
    ordering = ["-id"]

    @Action(
        _("Create a token"),
        "desk.add_token",
        on_list=True,
        primary=True,
        form=TokenForm,
        consequence=_(
            "If there is another controller or administrator, a token in any name but yours"
            " works only once they approve it."
        ),
    )
    def add(self, actor: Actor, _subject: None, **values: Any) -> Approval | Token:
        return tokens.ask_for_token(actor, **values)

    @Action(
        _("Revoke the token"),
        "desk.change_token",
        when=lambda token: token.expires_at > timezone.now(),
        consequence=_("The program that uses it loses its access at once."),
    )
    def revoke(self, actor: Actor, token: Token) -> None:
        tokens.revoke_token(actor, token)
