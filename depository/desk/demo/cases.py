"""Four real issues with their real rates, and made-up holders and transfers."""

from datetime import date
from pathlib import Path

from depository.core.actors import Actor
from depository.core.imports.flow import import_file
from depository.desk.demo.staff import on
from holders.imports import HolderResource, TransferResource
from holders.registration import register_issue
from issues.imports import RateResource
from issues.models import Issue

DATA = Path(__file__).parent / "data"
SERVICED_FROM = date(2012, 1, 1)
RATES_KNOWN_UNTIL = date(2026, 6, 1)


def load_cases(actor: Actor) -> list[Issue]:
    issues = [
        register_issue(
            actor, text=path.read_text("utf-8"), source=path.name, serviced_from=SERVICED_FROM
        )
        for path in sorted((DATA / "issues").iterdir())
    ]
    for path in sorted((DATA / "rates").iterdir()):
        import_file(actor, RateResource, path, code=path.stem, known_until=RATES_KNOWN_UNTIL)
    # The accounts are opened before their first transfers.
    import_file(on(SERVICED_FROM, actor), HolderResource, DATA / "holders.csv")
    import_file(actor, TransferResource, DATA / "transfers.csv")
    return issues
