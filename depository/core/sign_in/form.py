"""The sign-in form. The code comes with the password, so nobody is ever half signed in."""

from typing import Any

from django import forms
from django.contrib.auth.signals import user_login_failed
from django.utils.translation import gettext_lazy as _
from unfold.forms import AuthenticationForm
from unfold.widgets import UnfoldAdminTextInputWidget

from depository.core.sign_in import codes

CODE_INPUT = {"autocomplete": "one-time-code", "inputmode": "numeric"}


class SignInForm(AuthenticationForm):
    code = forms.CharField(
        label=_("Code from the app"),
        help_text=_("Leave this empty if you have not set up sign-in codes."),
        max_length=20,
        required=False,
        widget=UnfoldAdminTextInputWidget(CODE_INPUT),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not codes.are_in_use():
            del self.fields["code"]

    def confirm_login_allowed(self, user: Any) -> None:
        super().confirm_login_allowed(user)
        # django-otp notes this device in the session.
        user.otp_device = codes.device_of(user)
        if user.otp_device and not codes.accepts(user.otp_device, self.data.get("code", "")[:20]):
            credentials = {"username": user.username}
            user_login_failed.send(__name__, credentials=credentials, request=self.request)
            raise self.get_invalid_login_error()

    def get_invalid_login_error(self) -> forms.ValidationError:
        """It does not tell which part was wrong."""
        if "code" not in self.fields:
            return super().get_invalid_login_error()
        message = _("The name, the password or the code is wrong. Each code works only once.")
        return forms.ValidationError(message, code="invalid_login")
