from depository.core.imports.commands import ImportCommand
from holders.imports import TransferResource


class Command(ImportCommand):
    help = "Posts a file's transfers in date order, then in the file's order."
    resource = TransferResource
