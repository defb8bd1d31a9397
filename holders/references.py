"""The references that the product gives its own journal entries, and what clerks are shown."""

import re

from django.utils.translation import gettext_lazy as _

# In the references of entries that withdraw bonds paid for at maturity, and that give them back.
AT_MATURITY, GIVEN_BACK = ":redeemed:", ":returned:"
UNDOING = ":undo:"  # in those of the reversals that undo an import or a handover
_EARLY = r".+:early:(?P<number>\d+)(:\d+)?"
_CORRECTION = r"correction:.+:(?P<number>\d+)"
# By the stored form, which never changes. An issue's code comes first in some.
_NAMES = {
    r"order:(?P<number>.+)": _("Order No. %(number)s"),
    r"unpaid:(?P<number>.+)": _("Block under order No. %(number)s"),
    r"reversal:(?P<number>\d+)": _("Reversal No. %(number)s"),
    r"correction:.+:undo:(?P<number>\d+)": _("Reversal No. %(number)s"),
    _CORRECTION: _("Correction No. %(number)s"),
    r"buyback:(?P<number>\d+):.+": _("Buyback No. %(number)s"),
    r"(?P<code>.+):issued": _("Registration of %(code)s"),
    r".+:opening:(?P<number>[^:]+)(:\d+)?": _("Opening balance of account %(number)s"),
    r".+:handover:(?P<number>\d+):.+": _("Handover No. %(number)s"),
    r".+:consent:(?P<number>\d+):.+": _("Consent No. %(number)s"),
    _EARLY: _("Early withdrawal No. %(number)s"),
    r".+:redeemed:(?P<number>\d+):.+": _("Redemption No. %(number)s"),
    r".+:returned:(?P<number>\d+)": _("Return of bonds No. %(number)s"),
    r"(?P<code>.+):annulled:\d+:.+": _("Annulment of %(code)s"),
}


def is_own(reference: str) -> bool:
    return name_of(reference) != reference


def is_early_redemption(reference: str) -> bool:
    return re.fullmatch(_EARLY, reference) is not None


def is_correction(reference: str) -> bool:
    return re.fullmatch(_CORRECTION, reference) is not None


def reserver_of(reference: str) -> str:
    """The start that the entries of one application or consent share, or "" for any other."""
    found = re.match(r"buyback:\d+:|.+:consent:\d+:", reference)
    return found[0] if found else ""


def name_of(reference: str) -> str:
    """What the entry comes from, in the reader's language. A file's reference stays as it is."""
    if ":" in reference:
        for form, name in _NAMES.items():
            if found := re.fullmatch(form, reference):
                return name % found.groupdict()
    return reference
