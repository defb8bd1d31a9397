import io
import re
import subprocess
import sys

import pytest
from django.core.management import call_command

from tests.desk.api.conftest import secret_for

CHECKS = "not_a_server_error,status_code_conformance,"
CHECKS += "content_type_conformance,response_schema_conformance"
CONFIGURATION = """
[[operations]]
include-path-regex = "/issues/"
parameters = {{ "path.code" = "TEST-1" }}

[[operations]]
include-path-regex = "/registers/"
parameters = {{ "path.id" = {register} }}

[[operations]]
include-path-regex = "/payouts/"
parameters = {{ "path.id" = {payout} }}

[[operations]]
include-path-regex = "/holders/"
parameters = {{ "path.id" = {holder} }}

[[operations]]
include-path-regex = "/accounts/"
parameters = {{ "path.number" = "001" }}
"""


def test_the_schema_is_valid_and_has_no_warnings():
    output = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=output)
    assert "/api/v1/conversion-consents/" in output.getvalue()


def test_the_browsable_page_loads_only_our_own_files(client, db):
    page = client.get("/api/v1/", follow=True).text
    sources = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(sources) > 3
    assert [
        each for each in sources if not each.startswith("/") or client.get(each).status_code != 200
    ] == []


@pytest.mark.long
def test_schemathesis_finds_no_server_error_and_no_reply_outside_the_schema(
    live_server, issue, clerk, settings, tmp_path
):
    settings.API_REQUESTS_A_MINUTE = 100_000
    payout = issue.payouts.get()
    known = {
        "register": payout.register_id,
        "payout": payout.pk,
        "holder": payout.lines.first().account.holder_id,
    }
    (tmp_path / "schemathesis.toml").write_text(CONFIGURATION.format(**known))
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "run", f"{live_server.url}/api/v1/schema/"),
        *("--header", f"Authorization: Bearer {secret_for(user=clerk)}", "--checks", CHECKS),
        *("--seed", "1", "--max-examples", "12", "--phases", "fuzzing", "--mode", "all"),
        *("--generation-database", "none", "--suppress-health-check", "all", "--no-color"),
        *("--request-timeout", "120"),
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-6000:] + result.stderr[-2000:]
    assert int(re.search(r"(\d+) generated", result.stdout)[1]) > 200
