from collections.abc import Iterable

from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Job
from depository.core.pages.buttons import Action
from depository.core.pages.panels import Notice, Panel
from depository.core.pages.records import RecordAdmin
from depository.desk.models import Verification
from depository.desk.verification import ALL_AGREES, check_in_background


@admin.register(Verification)
class VerificationAdmin(RecordAdmin):
    list_display = ["started_at", "outcome", "issues"]
    facts = ["started_at", "finished_at", "issues"]
    intro = _(
        "Every night the balances, registers and payout lists are checked against the journal. "
        "An issue with a fault forms no register until a check passes."
    )

    @admin.display(description=_("result"))
    def outcome(self, record: Verification) -> str:
        tone, text = ("bad", _("faults found")) if record.faults else ("good", _("all agrees"))
        return format_html('<span class="badge {}">{}</span>', tone, text)

    def panels(self, request: HttpRequest, record: Verification) -> Iterable[Panel]:
        for problem in record.problems:
            yield Notice(problem, "bad")
        if record.faults:
            advice = _(
                "Tell the administrator at once: the database may have been changed outside the "
                "program. Compare it with a backup, and check again when it is put right."
            )
            yield Notice(advice, "plain")
        else:
            yield Notice(ALL_AGREES, "good")
        yield from super().panels(request, record)

    @Action(
        _("Check now"),
        "desk.add_verification",
        on_list=True,
        primary=True,
        consequence=_("The check runs in the background, and nobody's work waits for it."),
    )
    def add(self, actor: Actor, _subject: None) -> Job:
        return check_in_background.enqueue(actor, show(actor.today))
