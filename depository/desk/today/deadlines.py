"""Duties near their day. Applications, consents and shortfalls of cover all keep one."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from depository.core.pages.panels import admin_url
from depository.desk.duties import MET_ON_SUBJECT, bundled
from depository.desk.today.items import AHEAD, Item, Remedy, Section
from issues.models import Duty
from issues.security.facts import LOSS
from payments.collateral.cover_checks import SHORTFALL
from payments.entitlements.rate_duties import PREFIX


def items(today: date) -> Iterator[Item]:
    near = Q(due_on__lte=today + AHEAD) | Q(due_on=None)
    of_cover = Q(key=LOSS) | Q(key__startswith=SHORTFALL)
    # A missing rate has an item of its own, whose button enters it.
    duties = Duty.objects.filter(near | of_cover, done_on=None).exclude(key__startswith=PREFIX)
    for bundle in bundled(duties):
        duty, remedy = bundle.first, None
        lacks_cover = duty.key == LOSS or duty.key.startswith(SHORTFALL)
        detail = f"{_('owed by').capitalize()}: {duty.get_party_display()}"
        if bundle.count == 1 and duty.subject_type != "issues.issue":
            detail += f" · {duty.subject_name}"
        if lacks_cover:
            url = admin_url("issues_issue_add_collateral", duty.issue_id)
            remedy = Remedy(_("Add collateral"), url, "issues.change_issue")
        elif bundle.count == 1 and duty.subject_type not in MET_ON_SUBJECT:
            url = admin_url("issues_duty_done", duty.pk)
            remedy = Remedy(_("Mark as done"), url, "issues.change_duty")
        yield Item(
            Section.ALARM if lacks_cover else Section.DEADLINE,
            f"{duty.issue.code}: {bundle.title}",
            bundle.url,
            "issues.view_duty",
            remedy,
            duty.due_on,
            detail,
            public_text=f"{duty.issue.code}: {bundle.public_title}",
            key=f"duty:{duty.pk}",
        )
