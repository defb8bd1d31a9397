"""An announced early redemption, which a visitor can print, follow or call off."""

from depository.core.actors import Actor
from depository.desk.demo.live import live_issue
from issues.decrees import current_calendar
from issues.models import Issue
from payments.early.announcing import announce
from payments.models import EarlyRedemption


def load_early_redemption(actor: Actor) -> Issue:
    calendar = current_calendar()
    issue = live_issue(
        actor,
        "PRIMER-7",
        calendar.working_days_after(actor.today, 30),
        past=0,
        left=4,
        early_redemption={"record_working_days_before": 3, "notice_working_days": 5},
    )
    announce(
        actor,
        issue=issue,
        ground=EarlyRedemption.Ground.AT_WILL,
        document="Протокол общего собрания № 4 (вымышленный)",
        decided_on=actor.today,
        notified_on=actor.today,
        day=calendar.working_days_after(actor.today, 6),
        wanted=200,
    )
    return issue
