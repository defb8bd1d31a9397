"""Modules that have moved since a release. The old name imports the very same module."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "payments.approving": "payments.settlement.approving",
    "payments.buybacks.reacting": "payments.buybacks.updates",
    "payments.claims": "payments.entitlements.claims",
    "payments.closing": "payments.settlement.closing",
    "payments.confirming": "payments.settlement.confirming",
    "payments.conversion.following": "payments.conversion.updates",
    "payments.early.following": "payments.early.updates",
    "payments.events": "payments.entitlements.events",
    "payments.explaining": "payments.entitlements.explaining",
    "payments.funding": "payments.settlement.funding",
    "payments.held": "payments.settlement.held",
    "payments.lines": "payments.entitlements.lines",
    "payments.lists": "payments.entitlements.lists",
    "payments.pain001": "payments.banks.pain001",
    "payments.payers": "payments.settlement.payers",
    "payments.penalties": "payments.settlement.penalties",
    "payments.reactions": "payments.entitlements.updates",
    "payments.return_duties": "payments.entitlements.return_duties",
    "payments.returns": "payments.settlement.returns",
    "payments.revising": "payments.entitlements.revising",
    "payments.scheduled": "payments.entitlements.scheduled",
    "payments.security": "payments.collateral",
    "payments.security.cover": "payments.collateral.cover",
    "payments.security.objecting": "payments.collateral.objecting",
    "payments.security.pledging": "payments.collateral.pledging",
    "payments.security.replacing": "payments.collateral.replacing",
    "payments.security.standing": "payments.collateral.standing",
    "payments.security.watching": "payments.collateral.cover_checks",
    "payments.sending": "payments.settlement.sending",
    "payments.sent_income": "payments.entitlements.sent_income",
    "payments.statements": "payments.settlement.statements",
    "payments.statements.camt053": "payments.banks.readers.camt",
    "payments.statements.entries": "payments.banks.entries",
    "payments.statements.importing": "payments.settlement.statements.importing",
    "payments.statements.matching": "payments.settlement.statements.matching",
    "payments.statements.resolving": "payments.settlement.statements.resolving",
    "payments.statements.spreadsheet": "payments.banks.readers.spreadsheet",
    "payments.statements.spreadsheet_columns": "payments.banks.readers.spreadsheet_columns",
    "payments.statements.tables": "payments.settlement.statements.tables",
    "payments.supplementary": "payments.entitlements.supplementary",
    "payments.tax": "payments.entitlements.tax",
    "payments.tax_rules": "payments.entitlements.tax_rules",
    "payments.totals": "payments.entitlements.totals",
}


class ReleasedNames(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands under its name once the loader has finished.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    sys.meta_path.insert(0, ReleasedNames())
