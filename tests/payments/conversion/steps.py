"""Two made-up issues and an offer between them. The old one matures on Wednesday 15.01.2025."""

from collections import Counter

from depository.desk.due import service
from depository.desk.verification import verify
from payments.conversion.answers import Answer, enter_answer
from payments.conversion.offers import make_offer
from payments.models import PayoutLine
from tests.builders import at, day, new_issue, periods, place

MATURITY = "2025-01-15"


def later_issue(code="TEST-2", start="2024-01-15", end="2026-01-15", **changes):
    terms = {
        "code": code,
        "number": int(code.rpartition("-")[2]),
        "decided_on": day(start),
        "maturity": day(end),
        "placement": {"start": day(start), "end": day(end)},
        "schedule": {"periods": periods(start, (end, end[:-2] + "12"))},
    }
    return new_issue(**terms | changes)


def convertible(conversion=None, **changes):
    issue = new_issue(conversion={"allowed": True, **(conversion or {})}, **changes)
    return place(issue, {"01": 10, "02": 20, "03": 30})


def offered(issue=None, on=MATURITY, by="", *, new=None, made="2024-03-01", **more):
    """Consent is due on the conversion date, unless `by` is another day or None."""
    issue = issue or convertible()
    run(issue, made + " 09:00")
    return make_offer(
        at(made + " 10:00"),
        issue=issue,
        new_issue=new or later_issue(),
        document="Письмо № 1",
        offered_on=day(made),
        conversion_date=day(on),
        consent_by=None if by is None else day(by or on),
        **more,
    )


def consent(offer, number, quantity, on="2024-03-04", *, contract=False, entered=None, **more):
    if contract:
        more |= {"contract_number": f"К-{number}", "contract_date": day(on)}
    answer = Answer(number, quantity, day(on), **more)
    return enter_answer(at(f"{entered or on} 10:00"), offer, answer)


def run(issue, moment):
    assert service(at(moment), issue).problems == []


def list_of(issue, period=4):
    return issue.payouts.get(period=period)


def bonds_on(payout):
    """Each standing line: the account, its hold, and the bonds paid income and nominal."""
    standing = payout.lines.exclude(status="cancelled").order_by("number", "part", "id")
    return list(standing.values_list("number", "hold", "quantity", "redeemed"))


def nominal_owed(issue):
    """The bonds whose nominal any list pays, by account. The books must be sound too."""
    assert verify() == []
    owed = Counter()
    for line in PayoutLine.objects.filter(payout__issue=issue).exclude(status="cancelled"):
        owed[line.number] += line.redeemed
    return dict(+owed)
