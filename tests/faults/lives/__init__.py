import pytest

pytest.register_assert_rewrite(
    *(f"tests.faults.lives.{name}" for name in ("checks", "life", "money_actions", "money_checks"))
)
