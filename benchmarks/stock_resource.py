"""The holder import as django-import-export's manual would have it: the benchmark's yardstick."""

from pathlib import Path
from typing import Any

import tablib
from django.core.exceptions import ValidationError
from import_export import fields, resources

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.identifiers import is_valid_personal_id, is_valid_unp
from holders.bank_accounts import read_bank_account
from holders.models import Account, BankAccount, Holder
from holders.models.holders import DETAILS


class StockResource(resources.ModelResource):
    """The same checks, rows and audit records as ours, with the library's default options."""

    number = fields.Field("number", "account")
    actor = Actor.command()

    class Meta:
        model = Account
        fields = ["number"]
        import_id_fields = ["number"]

    def before_save_instance(self, account: Account, row: dict[str, Any], **kwargs: Any) -> None:
        details = {name: row[name] or "" for name in DETAILS}
        unp, personal_id = details["unp"], details["personal_id"]
        if (unp and not is_valid_unp(unp)) or (
            personal_id and not is_valid_personal_id(personal_id)
        ):
            raise ValidationError("a wrong check digit")
        holder = account.holder
        if holder is None and (unp or personal_id):
            key = "unp" if unp else "personal_id"
            holder = Holder.objects.exclude(**{key: ""}).filter(**{key: details[key]}).first()
        holder = holder or Holder()
        audit.save(self.actor, "Details changed", holder, details)
        account.holder, account.opened_on = holder, self.actor.today

    def after_save_instance(self, account: Account, row: dict[str, Any], **kwargs: Any) -> None:
        iban, form = read_bank_account(row["iban"])
        values = {"iban": iban, "bic": row["bic"], "form": form}
        bank = BankAccount.objects.filter(account=account, currency=row["currency"]).first()
        bank = bank or BankAccount(account=account, currency=row["currency"])
        figures = [Figure(name, value, getattr(bank, name)) for name, value in values.items()]
        vars(bank).update(values)
        bank.save()
        audit.record(self.actor, "Bank details changed", account, figures)


def import_with_stock_resource(path: Path) -> int:
    dataset = tablib.Dataset().load(path.read_text("utf-8"), "csv")
    result = StockResource().import_data(dataset, raise_errors=True)
    return result.totals["new"] + result.totals["update"]
