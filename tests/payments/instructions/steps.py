"""Payers' accounts, layouts and the files that they give."""

import io

from django.core.management import call_command
from lxml import etree

from payments.models import PayerAccount
from payments.settlement.layouts import set_layout
from payments.settlement.payers import choose_layout, set_payer_account
from tests.builders import at, made_up_iban


def texts(element, path):
    steps = "/".join(f"{{*}}{tag}" for tag in path.split("/"))
    return [each.text for each in element.iterfind(f".//{steps}")]


def stored(record):
    with record.file.open("rb") as file:
        return file.read()


def xml_of(dispatch):
    dispatch.refresh_from_db()
    return etree.fromstring(stored(dispatch))


def bank_file(*arguments, stderr=None):
    output = io.TextIOWrapper(io.BytesIO())
    call_command("bank_file", "TEST-1", "1", *arguments, stdout=output, stderr=stderr)
    return output.buffer.getvalue()


def issuers_account(issue, currency="BYN"):
    bank = {"currency": currency, "iban": made_up_iban("7", currency), "bic": "ALFABY2X"}
    return set_payer_account(at(), issuer=issue.issuer, purpose_code="", category_code="", **bank)


def chosen_layout(*contents, currency="BYN", **settings):
    values = {"name": "Банк", "columns": [[each, each, ""] for each in contents], **settings}
    layout = set_layout(at(), layout=None, values=values)
    choose_layout(at(), account=PayerAccount.objects.get(currency=currency), layout=layout)
    return layout
