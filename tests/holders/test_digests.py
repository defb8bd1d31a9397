import pytest
from django.db import connection

from depository.core import guards
from depository.desk.tasks import queue_due_work
from depository.desk.verification import verify
from holders import digests
from holders.models import RegisterDigest
from holders.printed.registers import register_form
from holders.registers import form_register, replace_register
from tests.builders import at, day, refused, run_queued_jobs
from tests.printed import printed

pytestmark = pytest.mark.django_db


@pytest.fixture
def register(placed):
    return form_register(at(), placed, day("2024-03-01"))


def check(client, typed):
    return client.get("/admin/holders/register/check-copy/", {"digest": typed}).text


def test_a_digest_is_the_same_on_any_database_and_in_any_release(register):
    assert str(digests.digest_of(register)) == "7C96 4CAB 7BF3 72DA 284A"


def test_the_scheduler_takes_the_digests_that_are_missing(register):
    assert not RegisterDigest.objects.exists()
    queue_due_work(at("2024-03-01"))
    run_queued_jobs()
    assert digests.stored_digest(register)


def test_a_digest_is_found_as_clerks_type_it(register):
    RegisterDigest.objects.create(register=register, digest="ABCE0031DF6123456789")
    for typed in (
        "abce 0031 df61 2345 6789",
        " АВСЕ-ОoЗl\xa0dfб1-2345-6789\n",
        "авсе0о3Idf6123456789",
    ):
        assert digests.find_register(typed) == register
    with refused("unknown_digest"):
        digests.find_register("ABCE 0031 DF61 2345 6780")
    for typed in ("ABCE 0031", "ЖЖЖЖ 0031 DF61 2345 6789"):
        with refused("bad_value"):
            digests.find_register(typed)


def test_the_check_tells_a_register_in_force_from_a_replaced_one(register, admin_client):
    page = admin_client.get(f"/admin/holders/register/{register.pk}/change/").text
    digest = str(digests.stored_digest(register))
    assert digest in page
    assert "This register is in force" in check(admin_client, digest)
    assert str(digests.digest_of(replace_register(at(), register))) != digest
    verdict = check(admin_client, digest)
    assert "no longer in force" in verdict
    assert "still match" in verdict
    assert "[unknown_digest]" in check(admin_client, "0" * 20)


@pytest.mark.parametrize("column", ["name", "iban", "address"])
def test_an_altered_line_fails_the_check_and_verify_and_is_not_printed(
    register, admin_client, column
):
    digest = str(digests.digest_of(register))
    assert verify() == []
    with connection.cursor() as cursor:
        guards.lift()
        cursor.execute(f"UPDATE holders_registerline SET {column} = 'X' WHERE number = '2'")
        guards.install()
    verdict = check(admin_client, digest)
    assert "[register_altered]" in verdict
    assert "is in force" not in verdict
    assert [problem.code for problem in verify()] == ["register_altered"]
    with refused("register_altered"):
        printed(register_form, register)
