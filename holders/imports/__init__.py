"""Imports of holders and transfers. `depository.core.imports.flow.import_file` runs them."""

from holders.imports.holders import HolderResource
from holders.imports.transfers import TransferResource

__all__ = ["HolderResource", "TransferResource"]
