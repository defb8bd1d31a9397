"""Which notices and disclosures follow an event, and how long the terms give for each."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from issues.bonds.calendar import months_after
from issues.decrees import current_calendar
from issues.duties.calendar import put
from issues.models import Duty, Issue


class Occasion(models.TextChoices):
    """Each label names the day from which the terms count."""

    EARLY_REDEMPTION_DECIDED = "early_decided", _("early redemption was decided")
    REDEEMED = "redeemed", _("bonds were redeemed")
    COLLATERAL_LOST = "collateral_lost", _("collateral was lost")
    COLLATERAL_REPLACED = "collateral_replaced", _("collateral was replaced")
    AMENDMENT_DECIDED = "amendment_decided", _("an amendment was decided")
    AMENDMENT_REGISTERED = "amendment_registered", _("an amendment was registered")
    SUSPENDED = "suspended", _("notice of suspension was received")
    RESUMED = "resumed", _("notice of resumption was received")
    BANNED = "banned", _("notice of a ban was received")
    REFUNDED = "refunded", _("holders were refunded")
    REORGANISATION = "reorganisation", _("reorganisation was decided or registered")
    LIQUIDATION = "liquidation", _("liquidation was decided")
    BANKRUPTCY = "bankruptcy", _("a bankruptcy petition was filed or received")
    REPORT_APPROVED = "report_approved", _("the annual report was approved")


def calendar_days_after(day: date, count: int) -> date:
    return day + timedelta(days=count)


def working_days_after(day: date, count: int) -> date:
    return current_calendar().working_days_after(day, count)


@dataclass(frozen=True)
class Rule:
    """`term` is the field of `Issue` with the period. With none, every issuer owes it, undated."""

    title: StrOrPromise
    term: str = ""
    count: Callable[[date, int], date] = working_days_after

    def due_on(self, issue: Issue, day: date) -> date | None:
        period = getattr(issue, self.term) if self.term else None
        return None if period is None else self.count(day, period)


RULES: dict[Occasion, dict[str, Rule]] = {
    Occasion.EARLY_REDEMPTION_DECIDED: {
        "disclose": Rule(
            _("Disclose the early redemption and its record date"), "early_disclosure_days"
        ),
        "holders": Rule(
            _("Write to holders of the decision to redeem early"),
            "early_letter_days",
            calendar_days_after,
        ),
    },
    Occasion.REDEEMED: {
        "regulator": Rule(
            _("Ask the regulator to strike the redeemed bonds off the state register")
        )
    },
    Occasion.COLLATERAL_LOST: {
        "regulator": Rule(
            _("Tell the regulator if the lost collateral cannot be replaced"),
            "lost_collateral_months",
            months_after,
        )
    },
    Occasion.COLLATERAL_REPLACED: {
        "regulator": Rule(
            _("Tell the regulator that collateral was replaced"),
            "replacement_notice_days",
            calendar_days_after,
        ),
        "holders": Rule(
            _("Write to holders that collateral was replaced"),
            "replacement_notice_days",
            calendar_days_after,
        ),
    },
    Occasion.AMENDMENT_DECIDED: {
        "file": Rule(
            _("File the amendment with the regulator"), "amendment_filing_days", calendar_days_after
        )
    },
    Occasion.AMENDMENT_REGISTERED: {
        "disclose": Rule(_("Disclose the registered amendment"), "amendment_disclosure_days")
    },
    Occasion.SUSPENDED: {
        "disclose": Rule(_("Disclose the suspension of the issue"), "suspension_disclosure_days")
    },
    Occasion.RESUMED: {
        "disclose": Rule(_("Disclose the resumption of the issue"), "suspension_disclosure_days")
    },
    Occasion.BANNED: {"disclose": Rule(_("Disclose the ban on the issue"), "ban_disclosure_days")},
    Occasion.REFUNDED: {
        "regulator": Rule(_("Tell the regulator that holders were refunded in full"))
    },
    Occasion.REORGANISATION: {
        "disclose": Rule(_("Disclose the reorganisation"), "reorganisation_disclosure_days")
    },
    Occasion.LIQUIDATION: {
        "disclose": Rule(_("Disclose the liquidation"), "reorganisation_disclosure_days")
    },
    Occasion.BANKRUPTCY: {
        "disclose": Rule(_("Disclose the bankruptcy proceedings"), "bankruptcy_disclosure_days")
    },
    Occasion.REPORT_APPROVED: {
        "disclose": Rule(
            _("Disclose the approved annual report"), "approved_report_months", months_after
        )
    },
}


def happened(
    actor: Actor, issue: Issue, occasion: Occasion, day: date, about: models.Model | None = None
) -> list[Duty]:
    """Puts on the calendar what the issue's terms make of the event. Saying it twice adds nothing.

    An event with a record of its own may change its day; one without is known by its day.
    """
    duties = []
    for name, rule in RULES[occasion].items():
        due_on = rule.due_on(issue, day)
        if due_on or not rule.term:
            key = f"{occasion.value}.{name}" + ("" if about else f".{day}")
            duties.append(put(actor, issue, key, rule.title, due_on, about=about, counted_from=day))
    return duties


def keys_of(occasion: Occasion) -> list[str]:
    """The keys of its duties about a record, for `drop` and `fulfil`."""
    return [f"{occasion.value}.{name}" for name in RULES[occasion]]


def rule_of(duty: Duty) -> Rule | None:
    occasion, name, *_day = *duty.key.split("."), ""
    return RULES[Occasion(occasion)].get(name) if occasion in Occasion.values else None
