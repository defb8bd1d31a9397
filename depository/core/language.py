"""Which language a text is in. A screen is in its reader's; what is stored is for every reader."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TypeVar

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django_stubs_ext import StrOrPromise

from depository.core.refusals import Refusal

Result = TypeVar("Result")
Handler = Callable[[HttpRequest], HttpResponse]

LONGEST_NAME = 300


def chosen_language(get_response: Handler) -> Handler:
    """The office's language is the default; a browser's preference is not a clerk's choice."""

    def middleware(request: HttpRequest) -> HttpResponse:
        chosen = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)
        language = chosen if chosen in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE
        with translation.override(language):
            return get_response(request)

    return middleware


def untranslated(text: StrOrPromise) -> str:
    """A lazy translation as it is stored, for `gettext` to put into each reader's language."""
    with translation.override(None):
        return str(text)


def in_office_language() -> AbstractContextManager[None]:
    """For a text that is stored as worded, and so must not follow its author's screen."""
    return translation.override(settings.LANGUAGE_CODE)


def stored_name(record: object) -> str:
    """What the audit trail, a request or a duty calls the record that it is about."""
    with in_office_language():
        return str(record or "")[:LONGEST_NAME]


def worded_in(language: str, make: Callable[[], Result]) -> Result:
    """Calls a function that changes nothing, so that what it words comes out in `language`."""
    try:
        with translation.override(language):
            return make()
    except Refusal:
        # A refusal is for the screen, so ask for it again in the screen's language.
        make()
        raise


def in_every_language(text: StrOrPromise) -> list[str]:
    spellings = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            spellings.append(str(text))
    return spellings
