"""The app's kinds of import, which `depository.core.imports` finds here."""

from payments.settlement.statements.other_tables import StatementResource

__all__ = ["StatementResource"]
