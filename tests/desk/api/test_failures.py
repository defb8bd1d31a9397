"""A part that fails is told to the caller as any other error is."""

from django.db import OperationalError, connection

from depository.core.models import AuditRecord
from tests.desk.api.conftest import caller, codes


def failing(statement, error):
    def wrapper(execute, sql, *more):
        if statement in sql:
            raise error
        return execute(sql, *more)

    return connection.execute_wrapper(wrapper)


def test_without_redis_the_caller_is_told_to_try_again(clerk, settings, tmp_path):
    api = caller(user=clerk)
    gone = f"unix://{tmp_path}/no-redis"
    settings.CACHES = {
        "default": {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": gone}
    }
    assert codes(api.get("/api/v1/issues/")) == (503, ["database_busy"])


def test_an_unexpected_error_is_logged_and_not_shown(clerk, caplog):
    api = caller(user=clerk)
    with failing("issues_issue", ValueError("Иванова")):
        reply = api.get("/api/v1/issues/")
    assert codes(reply) == (500, ["internal_error"])
    assert "Иванова" not in reply.text
    assert [type(each.exc_info[1]) for each in caplog.records if each.exc_info] == [ValueError]


def test_a_reading_that_could_not_be_recorded_is_recorded_on_the_retry(transactional_db, clerk):
    api = caller(user=clerk)
    with failing('INSERT INTO "core_auditrecord"', OperationalError()):
        assert codes(api.get("/api/v1/holders/")) == (503, ["database_busy"])
    assert api.get("/api/v1/holders/").status_code == 200
    assert AuditRecord.objects.filter(event="Read through the API").count() == 1
