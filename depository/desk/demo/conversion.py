"""Two made-up offers: one to carry out today, and one at a maturity two working days off."""

from depository.core.actors import Actor
from depository.desk.demo.live import FARM, live_issue
from depository.desk.demo.staff import on
from issues.bonds.calendar import DAY
from issues.decrees import current_calendar
from issues.models import Issue
from payments.conversion.answers import Answer, enter_answer
from payments.conversion.offers import make_offer


def load_conversions(actor: Actor) -> list[Issue]:
    calendar = current_calendar()
    today = calendar.preceding(actor.today)
    soon, later = (calendar.working_days_after(today, count) for count in (2, 30))
    offered_on, answered_on = (calendar.working_days_before(today, count) for count in (8, 3))

    terms = {"issuer": FARM, "conversion": {"allowed": True}}
    maturing = live_issue(actor, "OBRAZETS-6", soon, past=0, left=0, **terms)
    running = live_issue(actor, "OBRAZETS-7", later, past=0, left=0, **terms)
    new = live_issue(
        actor,
        "OBRAZETS-8",
        later + DAY,
        past=0,
        left=7,
        issuer=FARM,
        nominal="250.00",
        quantity=2000,
    )
    for issue, day in ((maturing, soon), (running, today)):
        offer = make_offer(
            on(offered_on, actor),
            issue=issue,
            new_issue=new,
            document=f"Письмо № {issue.number} (вымышленное)",
            offered_on=offered_on,
            consent_by=day,
            conversion_date=day,
        )
        contract = f"К-{issue.number}/1"
        for answer in (
            Answer("0100006", 60, answered_on, contract_number=contract, contract_date=answered_on),
            Answer("0200001", 35, answered_on),
            Answer("0100008", 0, answered_on),
        ):
            enter_answer(on(answered_on, actor), offer, answer)
    return [maturing, running, new]
