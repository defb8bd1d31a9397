"""Who must give redeemed bonds back. The duty begins with their payment, and follows them."""

from collections.abc import Iterable, Sequence
from datetime import date
from fractions import Fraction

from django.db.models import F, Max, Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from depository.core import sql
from depository.core.money import round_half_up
from depository.core.refusals import Refusal
from holders.ledger.planning import Entry
from holders.models import Account
from issues.decrees import current_calendar
from issues.models import Issue
from payments.entitlements.amounts import HAS_OFFSETS, has_offsets
from payments.entitlements.claims import claims_of
from payments.entitlements.correspondents import correspondents_of
from payments.entitlements.totals import SETTLED
from payments.models import BondReturn, EarlyRedemption, Payment, Payout, PayoutLine

# At maturity bonds leave circulation when they are paid for. Other events do that on their date.
WITHDRAWN_WHEN_PAID = (Payout.Kind.REDEMPTION, Payout.Kind.SUPPLEMENTARY)
RETURNED_WHEN_PAID = (*WITHDRAWN_WHEN_PAID, Payout.Kind.EARLY_REDEMPTION, Payout.Kind.REFUND)


def outstanding(issue: Issue | None = None) -> QuerySet[BondReturn]:
    duties = BondReturn.objects.filter(returned_on=None)
    return duties.filter(issue=issue) if issue else duties


def returnable(issue: Issue) -> QuerySet[BondReturn]:
    """The duties whose bonds await return. An early redemption may be paid before its date."""
    ahead = issue.early_redemptions.filter(state=EarlyRedemption.State.REGISTERED)
    lists = ahead.exclude(payout=None).values("payout")
    return outstanding(issue).filter(is_withdrawn=True).exclude(line__payout__in=lists)


def deadline_after(day: date) -> date:
    return current_calendar().working_days_after(day, 1)


def expect_after_payment(issue: Issue, lines: Sequence[PayoutLine], paid_on: date) -> None:
    """Starts the holders' duty to return the bonds, once even for a line that is paid again."""
    if again := [line for line in lines if line.redeemed]:
        # Money that had come back. Its list may since have become a coupon's, by a restructuring.
        outstanding(issue).filter(line__in=again).update(due_on=deadline_after(paid_on))
    lists = issue.payouts.filter(kind__in=RETURNED_WHEN_PAID).in_bulk()
    lines = _paid_in_full([line for line in lines if line.payout_id in lists], lists)
    if not lines:
        return
    known = set(BondReturn.objects.filter(line__in=lines).values_list("line", flat=True))
    # A disclosed owner's bonds stand on their depositary's account.
    correspondents = correspondents_of(line.account_id for line in lines)
    due_on = deadline_after(paid_on)
    BondReturn.objects.bulk_create(
        BondReturn(
            issue=issue,
            account_id=correspondents.get(line.account_id, line.account_id),
            line=line,
            quantity=line.redeemed,
            due_on=due_on,
            is_withdrawn=lists[line.payout_id].kind not in WITHDRAWN_WHEN_PAID,
        )
        for line in lines
        if line.pk not in known
    )


def _paid_in_full(lines: list[PayoutLine], lists: dict[int, Payout]) -> list[PayoutLine]:
    """At maturity, a line that was split for a part payment waits for all its instalments."""
    found, split = [], set()
    for line in lines:
        if has_offsets(line) and lists[line.payout_id].kind in WITHDRAWN_WHEN_PAID:
            split.add((line.payout_id, line.account_id))
        elif line.redeemed:
            found.append(line)
    for payout_id, account_id in sorted(split):
        own = PayoutLine.objects.filter(HAS_OFFSETS, payout=payout_id, account=account_id)
        if not own.filter(quantity=0, redeemed=0).exclude(status__in=SETTLED).exists():
            paid = own.filter(status=PayoutLine.Status.PAID, redeemed__gt=0)
            found += paid.filter(Q(returns=None) | Q(pk__in=[each.pk for each in lines])).distinct()
    return found


def follow_line(old: PayoutLine, successors: Sequence[tuple[PayoutLine, int]]) -> None:
    """Money that came back and moved to other lines takes the duty for its bonds along."""
    stays_on_account = all(new.account_id == old.account_id for new, _bonds in successors)
    for new, bonds in successors:
        duties = list(old.returns.order_by("id"))
        own = [each for each in duties if each.account_id == new.account_id]
        others = [each for each in duties if each not in own]
        # Bonds that have gone back to the issuer pass to nobody, so their duty stays behind.
        given_back = [each for each in own if each.returned_on]
        tiers = [given_back, [each for each in own if not each.returned_on]]
        tiers += [[x for x in others if bool(x.returned_on) == flag] for flag in (False, True)]
        if stays_on_account:
            tiers = [duties]  # each part has the same share of every heir's bonds
        for duty in take(bonds, *tiers):
            if duty.account_id == old.account_id and not duty.returned_on:
                duty.account_id = new.account_id
            duty.line = new
            duty.save()


def take(bonds: int, *tiers: Iterable[BondReturn]) -> list[BondReturn]:
    """Splits off duties for so many bonds: from the first tier in proportion, then the next."""
    taken = []
    for duties in map(list, tiers):
        total = sum(each.quantity for each in duties)
        wanted, counted, passed = min(bonds, total), 0, 0
        for duty in duties if wanted > 0 else ():
            counted += duty.quantity
            if count := int(round_half_up(Fraction(counted * wanted, total), 0)) - passed:
                passed += count
                taken.append(split_off(duty, count))
        bonds -= wanted
    return taken


def split_off(duty: BondReturn, quantity: int) -> BondReturn:
    """A duty for just `quantity` of the bonds; the rest stay on another."""
    if quantity < duty.quantity:
        rest = BondReturn.objects.get(pk=duty.pk)
        rest.pk, rest.quantity = None, duty.quantity - quantity
        rest.save()
        duty.quantity = quantity
        duty.save()
    return duty


def pass_on(issue: Issue, entry: Entry) -> list[BondReturn]:
    """Bonds that await return take an equal share of each duty with them to an heir."""
    duties = returnable(issue).filter(account=entry.from_account_id).order_by("line", "id")
    # Bonds whose money came back have already followed it.
    passed = take(entry.quantity, duties.exclude(due_on=None), duties.filter(due_on=None))
    BondReturn.objects.filter(pk__in=[each.pk for each in passed]).update(
        account=entry.to_account_id
    )
    return passed


def fit_to_claims(payout: Payout) -> None:
    """On a list that changed after payment, makes each account owe the bonds that it is paid for.

    So a holder whom a correction shows to be overpaid returns only the bonds that were theirs.
    """
    if payout.kind not in RETURNED_WHEN_PAID:
        return
    claims, parameters = claims_of(payout)
    query = f"""
        SELECT COALESCE(disclosed.correspondent_id, bonds.account_id) AS account_id,
            SUM(claimed) AS claimed, SUM(paid) AS paid, SUM(owed) AS owed, MAX(line_id) AS line_id
        FROM (
            SELECT account_id, redeemed AS claimed, 0 AS paid, 0 AS owed, 0 AS line_id
            FROM ({claims}) claims
            UNION ALL
            SELECT account_id, 0, redeemed, 0, id FROM payments_payoutline
            WHERE payout_id = %(payout)s AND status = 'paid' AND redeemed > 0
                AND (principal_offset IS NULL AND income_offset IS NULL OR account_id NOT IN (
                    SELECT account_id FROM payments_payoutline WHERE payout_id = %(payout)s
                    AND quantity = 0 AND redeemed = 0 AND status NOT IN ('paid', 'cancelled')
                ))
            UNION ALL
            SELECT line.account_id, 0, 0, duty.quantity, 0 FROM payments_bondreturn duty
            JOIN payments_payoutline line ON line.id = duty.line_id AND line.payout_id = %(payout)s
        ) bonds
        LEFT JOIN (
            SELECT DISTINCT held.account_id, correspondent_id FROM holders_disclosedholding held
            JOIN holders_disclosure disclosure ON disclosure.id = held.disclosure_id
        ) disclosed ON disclosed.account_id = bonds.account_id
        GROUP BY 1
        HAVING SUM(owed) > SUM(claimed) OR SUM(owed) < SUM(claimed) AND SUM(owed) < SUM(paid)
    """
    for row in list(sql.select(query, parameters)):
        claimed, paid, owed = (int(row[name]) for name in ("claimed", "paid", "owed"))
        if owed > claimed:
            _relieve(payout, row["account_id"], owed - claimed)
        else:
            _add(payout, row["account_id"], row["line_id"], min(claimed, paid) - owed)
    _rehome_stranded(payout)


def _rehome_stranded(payout: Payout) -> None:
    """A duty left on a replaced line would never get a deadline, so a paid line takes it.

    That happens when the account's excess was taken off another line than the overpaid one.
    """
    stranded = outstanding().filter(
        line__payout=payout, line__status=PayoutLine.Status.CANCELLED, due_on=None
    )
    if not stranded.exists():
        return
    paid = payout.lines.filter(
        pk__in=Payment.objects.filter(state=Payment.State.PAID).values("line")
    )
    counted = paid.annotate(lacking=F("redeemed") - Sum("returns__quantity", default=0))
    lines = list(counted.filter(lacking__gt=0).order_by("id"))
    correspondents = correspondents_of(line.account_id for line in lines)
    for line in lines:
        own = stranded.filter(account=correspondents.get(line.account_id, line.account_id))
        for duty in take(line.lacking, own.order_by("id")):
            duty.line, duty.due_on = line, _deadline_for(line)
            duty.save()


def _deadline_for(line: PayoutLine) -> date:
    return deadline_after(line.payments.aggregate(day=Max("paid_on"))["day"])


def _relieve(payout: Payout, account_id: int, bonds: int) -> None:
    own = outstanding().filter(line__payout=payout, account=account_id)
    if payout.kind in WITHDRAWN_WHEN_PAID:
        own = own.filter(is_withdrawn=False)
    # A duty whose money came back from the bank goes first: its line may since have been replaced.
    for duty in own.alias(runs=Q(due_on__isnull=False)).order_by("runs", "-id"):
        if bonds:
            part = split_off(duty, min(bonds, duty.quantity))
            bonds -= part.quantity
            part.delete()
    if bonds:
        message = _("account %(number)s has already given up these bonds under “%(list)s”")
        facts = {"number": Account.objects.get(pk=account_id).number, "list": payout}
        raise Refusal("already_paid", message % facts)


def _add(payout: Payout, account_id: int, line_id: int, bonds: int) -> None:
    line = PayoutLine.objects.get(pk=line_id)
    payout.issue.returns.create(
        account_id=account_id,
        line=line,
        quantity=bonds,
        due_on=_deadline_for(line),
        is_withdrawn=payout.kind not in WITHDRAWN_WHEN_PAID,
    )
