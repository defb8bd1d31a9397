"""What needs a person, as plain data that the home page and the mail share."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple, Self

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

AHEAD = timedelta(days=14)


class Section(models.TextChoices):
    """In the order of the page."""

    ALARM = "alarm", _("Something is wrong")
    OVERDUE = "overdue", _("Overdue")
    APPROVAL = "approval", _("Waiting for approval")
    TO_DO = "to_do", _("To do")
    DEADLINE = "deadline", _("Deadlines ahead")
    WATCH = "watch", _("Keep in mind")


class Remedy(NamedTuple):
    """The action that clears an item."""

    title: StrOrPromise
    url: str
    permission: str


@dataclass(frozen=True)
class Item:
    section: Section
    text: StrOrPromise
    url: str
    permission: str  # to see it
    remedy: Remedy | None = None
    due_on: date | None = None
    detail: StrOrPromise = ""  # for the page alone
    public_text: str = ""  # what mail says instead, if `text` may name a holder
    key: str = ""  # of an alarm: the same for as long as its cause lasts
    see_also: Remedy | None = None  # a page that tells more

    def as_of(self, today: date) -> Self:
        is_late = self.section != Section.ALARM and self.due_on and self.due_on < today
        return replace(self, section=Section.OVERDUE) if is_late else self
