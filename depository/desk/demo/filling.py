"""The demo: four real issues replayed with made-up holders, and live issues dated from today."""

from django.db import transaction
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.models import Office
from depository.core.refusals import Refusal, refuse_if_any
from depository.desk import due
from depository.desk.demo import paying
from depository.desk.demo.buybacks import load_buybacks
from depository.desk.demo.cases import load_cases
from depository.desk.demo.conversion import load_conversions
from depository.desk.demo.default import load_default
from depository.desk.demo.early import load_early_redemption
from depository.desk.demo.income import load_other_income
from depository.desk.demo.live import load_live_issues
from depository.desk.demo.orders import load_orders
from depository.desk.demo.security import load_security
from depository.desk.demo.staff import load_staff
from holders.models import Holder
from issues.models import Issue, RateSeries

OFFICE = {
    "is_demo": True,
    "name": "ООО «Демонстрационный депозитарий»",
    "code": "D00",
    "address": "220000, г. Минск, ул. Примерная, д. 1",
    "phone": "+375 17 000-00-00",
}


@transaction.atomic
def fill_demo() -> None:
    if any(model.objects.exists() for model in (Issue, Holder, RateSeries)):
        message = _("the demo needs an empty database; point DEPOSITORY_HOME at a new folder")
        raise Refusal("not_empty", message)
    actor = Actor.command()
    Office.objects.update_or_create(pk=1, defaults=OFFICE)
    load_staff(actor)
    real, live = load_cases(actor), load_live_issues(actor)
    live += load_conversions(actor)
    live.append(load_early_redemption(actor))
    live.append(load_buybacks(actor))
    live += load_other_income(actor)
    paying.set_up_payers(actor)
    for issue in real:
        paying.pay_past_coupons(actor, issue)
    # Only now do holders give more bank details: the registers above must not see them.
    for issue in real:
        paying.wind_up(actor, issue)
    for issue in live:
        paying.pay_past_coupons(actor, issue)
        refuse_if_any(due.service(actor, issue).problems)
    load_default(actor)
    load_orders(actor)
    load_security(actor)
