"""Four real issues with their real rates, and made-up holders and transfers."""

import csv
from datetime import date
from decimal import Decimal
from pathlib import Path

from depository.core.actors import Actor
from holders import accounts
from holders.bank_accounts import set_bank_account
from holders.ledger.posting import post
from holders.ledger.routes import Movement
from holders.models import Holder
from holders.models.holders import DETAILS
from holders.registration import register_issue
from issues.models import Issue
from issues.rates import record_rates

DATA = Path(__file__).parent / "data"
SERVICED_FROM = date(2012, 1, 1)
RATES_KNOWN_UNTIL = date(2026, 6, 1)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def load_cases(actor: Actor) -> list[Issue]:
    issues = {
        path.stem.upper(): register_issue(
            actor, text=path.read_text("utf-8"), source=path.name, serviced_from=SERVICED_FROM
        )
        for path in sorted((DATA / "issues").iterdir())
    }
    for path in sorted((DATA / "rates").iterdir()):
        values = {date.fromisoformat(row["date"]): Decimal(row["rate"]) for row in _rows(path)}
        record_rates(actor, path.stem, values, RATES_KNOWN_UNTIL)
    for row in _rows(DATA / "holders.csv"):
        holder = accounts.save_holder(actor, Holder(), {name: row[name] for name in DETAILS})
        account = accounts.open_account(actor, holder, row["account"])
        if row["iban"]:
            set_bank_account(
                actor, account=account, currency=row["currency"], iban=row["iban"], bic=row["bic"]
            )
    post(
        actor,
        [
            Movement(
                issues[r["issue"]],
                r["type"],
                date.fromisoformat(r["date"]),
                int(r["quantity"]),
                r["reference"],
                r["from_account"],
                r["to_account"],
            )
            for r in _rows(DATA / "transfers.csv")
        ],
    )
    return list(issues.values())
