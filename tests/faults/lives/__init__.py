import pytest

pytest.register_assert_rewrite(
    *(
        f"tests.faults.lives.{name}"
        for name in ("checks", "income_actions", "life", "money_actions", "money_checks")
    )
)
