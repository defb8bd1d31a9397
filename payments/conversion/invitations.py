"""Who was asked for consent, and how long each has to answer."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql
from depository.core.actors import Actor
from depository.core.dates import check_day
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from holders.ledger.positions import POSITIONS_SQL
from holders.models import Account
from holders.registers import holdings_sql
from issues.bonds.calendar import Calendar
from issues.decrees import current_calendar
from payments.conversion import deadlines, periods
from payments.models import Invitation, Offer

State = Invitation.State


def require_open(offer: Offer) -> None:
    if not offer.is_open:
        raise Refusal("offer_closed", str(_("this offer is no longer open")))


def invite(offer: Offer, day: date) -> None:
    """Adds those who hold the bonds at the close of `day` and were not asked before."""
    sql.execute(
        f"""
        INSERT INTO payments_invitation (offer_id, account_id, held, consent_by, state)
        SELECT %(offer)s, account.id, holding.quantity, %(consent_by)s, %(state)s
        FROM ({holdings_sql(POSITIONS_SQL)}) holding
        JOIN holders_account account ON account.id = holding.account_id
        WHERE account.kind = '{Account.Kind.HOLDER}' AND NOT EXISTS (
            SELECT 1 FROM payments_invitation asked
            WHERE asked.offer_id = %(offer)s AND asked.account_id = account.id
        )
        ORDER BY account.number
        """,
        {
            "offer": offer.pk,
            "issue": offer.issue_id,
            "day": day,
            "consent_by": offer.consent_by,
            "state": (State.WAITING if day <= offer.consent_by else State.SILENT).value,
        },
    )


def deadline_after_receipt(offer: Offer, received_on: date, calendar: Calendar) -> date:
    if offer.issue.consent_calendar_days is None:
        return offer.consent_by
    deadline = deadlines.consent_deadline(offer.issue, offer.conversion_date, received_on, calendar)
    assert deadline
    return deadline


@transaction.atomic
def record_receipt(actor: Actor, invitation: Invitation, received_on: date) -> Invitation:
    """Notes when a holder got the offer. Where the terms count from that, their deadline moves."""
    offer = invitation.offer
    offer.lock()
    require_open(offer)
    invitation.refresh_from_db()
    if invitation.state not in (State.WAITING, State.SILENT):
        raise Refusal("already_answered", str(_("this holder has already answered")))
    check_day(actor, received_on, offer.offered_on, field="received_on")
    deadline = deadline_after_receipt(offer, received_on, current_calendar())
    state = State.WAITING if actor.today <= deadline else State.SILENT
    values = {"received_on": received_on, "consent_by": deadline, "state": state}
    audit.save(actor, _("Receipt of the offer recorded"), invitation, values)
    periods.restate(actor, offer, actor.today)
    deadlines.keep_calendar(actor, offer)
    return invitation


def close_time_to_answer(actor: Actor, offer: Offer, day: date) -> None:
    """Takes silence past a deadline before `day` for a no, and frees the nominal."""
    offer.lock()
    overdue = offer.invitations.filter(state=State.WAITING, consent_by__lt=day)
    if count := overdue.update(state=State.SILENT):
        audit.record(actor, _("Time to consent ran out"), offer, [Figure(_("holders"), count)])
        periods.restate(actor, offer, day)
        deadlines.keep_calendar(actor, offer)
