import pytest
from stdnum import iban

from benchmarks import data
from benchmarks.jobs import register
from depository.desk.verification import verify
from holders.models import BankAccount, Transfer


@pytest.mark.django_db(transaction=True)
def test_the_benchmarks_data_lacks_nothing_but_checksums():
    data.place(200)
    register.by_the_product(200)

    assert [problem.code for problem in verify()] == ["journal_altered"]
    assert Transfer.objects.exclude(kind="registration").count() == 600
    assert all(map(iban.is_valid, BankAccount.objects.values_list("iban", flat=True)))
