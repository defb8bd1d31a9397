"""An offer of conversion at maturity, to which a tenth of the holders consent."""

from benchmarks.data import PLACED, account_number, the_issue
from benchmarks.harness import Bench, Cost, cost_of
from benchmarks.jobs.pages import fetch, signed_in_client
from payments.conversion.execution import execute
from payments.entitlements.scheduled import compute_payout
from payments.imports import AnswerResource
from payments.models import Offer
from tests.builders import at
from tests.importing import imported
from tests.payments.conversion.steps import later_issue, offered


def run(bench: Bench, size: int) -> None:
    count = size // 10
    with bench.databases.copy_of(PLACED, count):
        bench.step("offer", _offer, count)
        bench.step("import of consents", _consents, count // 10)
        bench.step("last page of the offer", _page, count)
        bench.step("register and list with holds", _redemption_list, count)
        bench.step("execution", _execution, count // 10)


def _offer(count: int) -> Cost:
    new = later_issue(quantity=count * 10)
    return cost_of(count, lambda: offered(the_issue(), new=new))


def _consents(count: int) -> Cost:
    rows = [["Счет депо", "Количество", "Дата согласия", "Номер договора", "Дата договора"]]
    rows += [
        [account_number(n * 10), 5, "04.03.2024", f"К-{n}", "04.03.2024"] for n in range(count)
    ]
    offer = Offer.objects.get()
    return cost_of(count, lambda: imported(AnswerResource, rows, at("2024-03-04"), offer=offer))


def _page(count: int) -> Cost:
    client, address = signed_in_client(), f"payments/offer/{Offer.objects.get().pk}/change/"
    fetch(client, address)
    return cost_of(count, lambda: fetch(client, f"{address}?rows-page={count}"))


def _redemption_list(count: int) -> Cost:
    return cost_of(count, lambda: compute_payout(at(), the_issue(), 4))


def _execution(count: int) -> Cost:
    return cost_of(count, lambda: execute(at("2025-01-15"), offer=Offer.objects.get()))
