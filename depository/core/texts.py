"""The check of a text that a person must give."""

from django.utils.translation import gettext as _

from depository.core.names import without_controls
from depository.core.refusals import Refusal


def required_text(text: str, field: str, longest: int = 300) -> str:
    if not 0 < len(text := without_controls(text).strip()) <= longest:
        message = _("write from 1 to %(longest)s characters") % {"longest": longest}
        raise Refusal("bad_value", message, field=field)
    return text
