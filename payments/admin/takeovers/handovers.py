"""Handing an issue to another depositary: the button, and the page with the act and the package."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.files.storage import default_storage
from django.http import FileResponse, HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, WITH_FACTS, Action, Button, Print, send_file
from depository.core.pages.forms import ActionForm, GroundForm
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, url_of
from depository.core.pages.records import RecordAdmin, button_on, panels_on
from depository.core.printing.form import Form
from issues.models import Issue
from payments.models import Handover
from payments.takeover import handover, printed
from payments.takeover.obstacles import Standing

MAY_HAND_OVER = "payments.add_handover"


class HandoverForm(ActionForm):
    receiver = forms.CharField(label=_("receiving depositary"), max_length=300)
    day = forms.DateField(label=_("date of the handover"))
    ground = forms.CharField(label=_("ground"), max_length=300)

    def prepare(self) -> None:
        self.initial = {"day": self.actor.today}

    def panels(self) -> Iterator[Panel]:
        if self.errors:
            return
        standing = Standing(self.subject, self.actor.today)
        if obstacles := list(standing.obstacles(self.actor.today)):
            yield from (Notice(f"{capfirst(each.message)}.", "bad") for each in obstacles)
        else:
            going = [(each.label, each.new) for each in handover.position(standing)]
            yield Facts(_("What would go today"), going)


@button_on(
    Issue,
    Action(
        _("Hand over to another depositary"),
        MAY_HAND_OVER,
        when=lambda issue: not issue.closed_on,
        group=OPERATIONS,
        form=HandoverForm,
        template=WITH_FACTS,
        consequence=_(
            "All the bonds and all unpaid money leave our books, and we form nothing more for this"
            " issue. You get an act to sign, and a package of files for the other depositary."
        ),
    ),
)
def hand_over(actor: Actor, issue: Issue, **values: Any) -> Approval:
    handover.check(actor, issue, values["day"])
    return handover.hand_over.submit(actor, issue=issue, **values)


@panels_on(Issue, first=True)
def handed_over(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    for each in issue.handovers.filter(called_off_on=None) if issue.closed_on else ():
        text = _("Handed over to %(receiver)s on %(day)s. Open the act and the package.")
        yield Notice(
            text % {"receiver": each.receiver, "day": show(each.date)}, "plain", url_of(each)
        )


@admin.register(Handover)
class HandoverAdmin(RecordAdmin):
    list_display = ["__str__", "receiver", "ground", "called_off_on"]
    list_select_related = ["issue"]
    search_fields = ["issue__code", "receiver"]
    intro = _("A handover begins on the issue's page, under “Operations”.")

    def panels(self, request: HttpRequest, record: Handover) -> Iterator[Panel]:
        manifest = record.manifest
        if record.called_off_on:
            yield Notice(_("This handover was called off, and the issue is ours again."))
        else:
            text = _(
                "The package holds the holders' personal data. Send it by a protected channel."
            )
            yield Notice(text, "plain")
        yield Facts(
            "",
            [
                *fields_of(record, ["issue", "receiver", "date", "ground", "called_off_on"]),
                (_("date of the balances"), date.fromisoformat(manifest["balances_on"])),
                (
                    _("the receiver's first payment"),
                    date.fromisoformat(manifest["first_payment_date"]),
                ),
                (_("accounts with bonds"), manifest["holders"]),
            ],
        )
        yield from (Notice(capfirst(note), "plain") for note in manifest["notes"])
        yield Rows(request, printed.sections_table(record), "sections")
        yield Rows(request, printed.owed_table(record), "owed", empty=_("Nothing is owed."))

    @Button(
        _("Download the package"),
        "holders.view_holder",
        when=lambda each: not each.called_off_on,
        primary=True,
    )
    def package(self, request: HttpRequest, record: Handover) -> FileResponse:
        name = f"{record.issue.code}-{record.date}.zip"
        return send_file(Actor.of(request), default_storage.open(record.stored_as), name, record)

    @Print(_("Act of the handover"))
    def act(self, actor: Actor, record: Handover) -> Form:
        return printed.act_form(record)

    @Action(
        _("Call off the handover"),
        MAY_HAND_OVER,
        when=lambda each: not each.called_off_on,
        group=OPERATIONS,
        form=GroundForm,
        consequence=_(
            "The bonds and the unpaid money come back as they left. Do this only if the other"
            " depositary has paid nothing and entered nothing, or money may be paid twice."
        ),
    )
    def call_off(self, actor: Actor, record: Handover, ground: str) -> Approval:
        return handover.call_off.submit(actor, handover=record, ground=ground)
