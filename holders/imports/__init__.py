"""Imports of holders, transfers, disclosed owners and the central depositary's statement."""

from holders.imports.disclosures import DisclosureResource
from holders.imports.holders import HolderResource
from holders.imports.reconciliations import ReconciliationResource
from holders.imports.transfers import TransferResource

__all__ = ["DisclosureResource", "HolderResource", "ReconciliationResource", "TransferResource"]
