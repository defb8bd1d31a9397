import pytest

from depository.core.models import Approval, Job
from depository.core.packing import pack
from issues.decrees import cancel_move, move_day
from tests.builders import at, day, new_issue, press

EVENT = "/admin/issues/duty/event/"


@pytest.fixture(autouse=True)
def _signed_in(client, clerk):
    client.force_login(clerk)


@pytest.mark.parametrize("sent", ["abc", "\0", "9" * 30])
def test_a_search_box_takes_only_a_record(client, sent):
    assert client.get(EVENT, {"issue": sent}).status_code == 200
    assert "issue" in press(client, EVENT, issue=sent).context["form"].errors


def test_a_request_and_a_job_outlive_their_result(client):
    move = move_day(at(), day("2027-01-08"), None, "Постановление")
    done = {"title": "Made-up work", "arguments": {}, "result": pack(move)}
    request = Approval.objects.create(state="approved", figures=[], made_at=at().now, **done)
    job = Job.objects.create(state="done", channel="command", **done)
    cancel_move(at(), move)
    for address in (f"approval/{request.pk}", f"job/{job.pk}"):
        assert "Made-up work" in client.get(f"/admin/core/{address}/change/").text


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("core/approval/?arguments__contains=1", 400),
        ("issues/issue/?nominal__gt=1e400", 400),
        ("issues/issue/?maturity__year=0", 400),
        ("issues/duty/?state=open&party__exact=issuer&issue__id__exact=1&q=a&o=2", 200),
    ],
)
def test_a_list_takes_only_its_own_filters(client, address, status):
    new_issue()
    new_issue(code="TEST-2")
    assert client.get(f"/admin/{address}").status_code == status
