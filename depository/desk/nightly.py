"""Once a night: check the books, and clear away what has expired."""

from datetime import timedelta

from django.contrib.sessions.models import Session
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core import jobs
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Job, Submission
from depository.desk.api.idempotency import REPLIES_KEPT
from depository.desk.models import Reply, Verification
from depository.desk.verification import check_books

AFTER_MIDNIGHT = timedelta(hours=2)
# Far longer than a session, so no form that was carried out can still be sent again.
SUBMISSIONS_KEPT = timedelta(days=30)


@jobs.background("office.nightly", _("Nightly check"))
def nightly(actor: Actor) -> Verification:
    Submission.objects.filter(at__lt=actor.now - SUBMISSIONS_KEPT).delete()
    Reply.objects.filter(at__lt=actor.now - REPLIES_KEPT).delete()
    Session.objects.filter(expire_date__lt=actor.now).delete()
    return check_books(actor)


def queue_nightly(actor: Actor) -> None:
    """A machine that was off at night catches up when it starts."""
    night = show(timezone.localdate(actor.now - AFTER_MIDNIGHT))
    if not Job.objects.filter(kind=nightly.kind, key=night, state=Job.State.DONE).exists():
        nightly.enqueue(actor, night)
