"""The daily digest and alerts. They carry the home page's items without their details."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core import jobs
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Job, Role
from depository.core.refusals import Refusal
from depository.core.roles import grants
from depository.desk.models import Mailed
from depository.desk.portfolio import Portfolio
from depository.desk.today.agenda import agenda, by_section, coming
from depository.desk.today.items import Item, Section


@dataclass(frozen=True)
class Letter:
    keys: list[str]  # what it tells of
    to: list[str]
    subject: str
    lines: list[str]


def queue_mail(actor: Actor) -> None:
    # A job that failed runs again even with nothing left to say, which clears it.
    if settings.SENDS_MAIL and (list(_unsent(actor)) or _own_jobs()):
        send_mail.enqueue(actor, "SMTP")


@jobs.background("desk.mail", _("Sending mail"))
def send_mail(actor: Actor) -> None:
    for letter in _unsent(actor):
        try:
            EmailMessage(letter.subject, "\n".join(letter.lines), to=letter.to).send()
        except OSError as error:
            message = _("the mail server did not take the letter (%(error)s); check EMAIL_URL")
            raise Refusal("mail_failed", message % {"error": error}) from error
        Mailed.objects.bulk_create([Mailed(key=key) for key in letter.keys], ignore_conflicts=True)


def _unsent(actor: Actor) -> Iterator[Letter]:
    portfolio, own = Portfolio(), [f"job:{pk}" for pk in _own_jobs()]
    everything = agenda(actor, portfolio, lambda permission: grants(Role.CONTROLLER, permission))
    items = [item for item in everything if item.key not in own]
    alarms = {item.key: item for item in items if item.section == Section.ALARM}
    digest = f"digest:{actor.today}"
    # A cause that has gone is forgotten, so that its return is a new failure.
    Mailed.objects.exclude(key__in=[*alarms, digest]).delete()
    told = set(Mailed.objects.values_list("key", flat=True))
    new = {key: item for key, item in alarms.items() if key not in told}
    if new and settings.ALERTS_TO:
        subject = f"{_('Depository')}: {Section.ALARM.label.lower()}"
        yield Letter(list(new), settings.ALERTS_TO, subject, list(_lines(list(new.values()))))
    is_time = timezone.localtime(actor.now).hour >= settings.DIGEST_HOUR
    is_due = is_time and portfolio.calendar.is_working_day(actor.today) and digest not in told
    if is_due and settings.DIGEST_TO:
        lines = list(_lines(items)) or [str(_("Nothing needs you today.")), ""]
        if events := coming(portfolio, actor.today):
            lines += [str(_("The next two weeks")), *(f"- {show(it.day)} {it}" for it in events)]
        subject = _("Depository: the work of %(day)s") % {"day": show(actor.today)}
        yield Letter([digest], settings.DIGEST_TO, subject, lines)


def _lines(items: list[Item]) -> Iterator[str]:
    for section, own in by_section(items).items():
        yield str(section.label)
        for item in own:
            due = _("due %(day)s") % {"day": show(item.due_on)}
            text = item.public_text or item.text
            yield f"- {text} ({due})" if item.due_on else f"- {text}"
            if settings.SITE_ADDRESS and item.url:
                yield f"  {settings.SITE_ADDRESS}{item.url}"
        yield ""


def _own_jobs() -> list[int]:
    unfinished = Job.objects.filter(kind=send_mail.kind).exclude(state=Job.State.DONE)
    return list(unfinished.values_list("pk", flat=True))
