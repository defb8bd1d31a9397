import pytest

pytest.register_assert_rewrite("tests.faults.lives.checks", "tests.faults.lives.life")
