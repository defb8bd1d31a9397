from importlib import import_module

import pytest

from depository.moved import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_released_name_imports_the_same_module(old, new):
    assert import_module(old) is import_module(new)
    assert import_module(old).__spec__.name == new


def test_a_moved_module_is_still_imported_from_its_old_package():
    from payments.security import watching
    from payments.statements import camt053

    from payments import held

    assert [each.__name__ for each in (held, watching, camt053)] == [
        "payments.settlement.held",
        "payments.collateral.cover_checks",
        "payments.banks.readers.camt",
    ]
