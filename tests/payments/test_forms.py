from decimal import Decimal

import pytest

from payments.admin.early_forms import RefundForm


@pytest.mark.parametrize("typed", ["1 000,50", "1\u00a0000,50", "1000.50"])
def test_a_refund_takes_an_amount_as_pages_show_it(typed):
    assert RefundForm.base_fields["paid_per_bond"].clean(typed) == Decimal("1000.50")
