import pytest

from depository.desk.demo.conversion import load_conversions
from depository.desk.demo.live import HOLDINGS
from payments.conversion.execution import execute
from tests.builders import at, new_account
from tests.payments.conversion.steps import run

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("moment", ["2026-06-01 09:00", "2026-06-07 20:00", "2027-01-01 12:00"])
@pytest.mark.long
def test_the_demo_has_a_held_nominal_and_a_conversion_to_carry_out_on_any_day(moment):
    for number in HOLDINGS:
        new_account(number)
    maturing, running, new = load_conversions(at(moment))
    for issue in (maturing, running):
        run(issue, moment)
    assert maturing.payouts.get().lines.filter(hold="consent").count() == 5
    execute(at(moment), offer=running.conversion_offers.get())
    assert new.transfers.get(kind="conversion").quantity == 120
