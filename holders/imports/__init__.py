"""Imports of holders, transfers and disclosed owners. `core.imports.flow` runs them."""

from holders.imports.disclosures import DisclosureResource
from holders.imports.holders import HolderResource
from holders.imports.transfers import TransferResource

__all__ = ["DisclosureResource", "HolderResource", "TransferResource"]
