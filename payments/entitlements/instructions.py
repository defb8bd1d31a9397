"""Whether a payee or account that was named for a line also serves money that arises later."""

from django.db.models import Q

from holders.ledger.routes import Kind
from holders.models import BankAccount, DetailsChange
from payments.entitlements import holds
from payments.entitlements.correspondents import correspondents_of, net_change
from payments.models import LineEvent, PayoutLine


def hold_released(line: PayoutLine, naming: LineEvent) -> str:
    """The arrest or pledge from which the event released the line, or ""."""
    if naming.kind != LineEvent.Kind.RELEASED:
        return ""
    return next((each for each in (naming.hold, line.part) if each in holds.PARTS), "")


def has_lapsed(line: PayoutLine, naming: LineEvent) -> bool:
    hold = hold_released(line, naming)
    if hold and _may_have_ended(line, holds.section_held_for(hold), naming):
        return True
    return not naming.payee and _has_newer_details(line, naming)


def _may_have_ended(line: PayoutLine, section: str, release: LineEvent) -> bool:
    """In doubt the answer is yes: an arrest that stands then holds the money for a new decision."""
    account = correspondents_of([line.account_id]).get(line.account_id, line.account_id)
    own = line.payout.issue.transfers.filter(Q(from_account=account) | Q(to_account=account))
    # Redeeming the bonds does not end what lay on them.
    entries = own.exclude(kind=Kind.REDEMPTION)
    endings = entries.filter(from_account=account, from_section=section)
    if not endings.exists():
        return False
    laid_since = entries.filter(to_account=account, to_section=section, date__gt=release.date)
    return (
        endings.filter(date__gte=release.date).exists()
        or laid_since.exists()
        or net_change(entries, account, section) <= 0
    )


def _has_newer_details(line: PayoutLine, naming: LineEvent) -> bool:
    holder = line.account.holder_id or 0
    if BankAccount.objects.filter(account=line.account_id, iban=naming.iban).exists():
        return False
    changes = DetailsChange.objects.filter(holder=holder, detail=DetailsChange.Detail.BANK)
    if naming.last_change_id is not None:
        return changes.filter(pk__gt=naming.last_change_id).exists()
    return changes.filter(at__date__gte=naming.date).exists()
