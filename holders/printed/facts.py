"""How printed forms name an issue and the owner of an account."""

from django.utils.timezone import localdate

from depository.core.display import show, show_money
from depository.core.printing.form import Fact
from holders.models import Account
from holders.succession.lineage import legal_passages
from issues.models import Issue


def lines(*parts: str) -> str:
    """A cell of several lines, without the empty ones."""
    return "\n".join(filter(None, parts))


def labelled(label: str, value: str) -> str:
    return f"{label} {value}" if value else ""


def issue_facts(issue: Issue) -> list[Fact]:
    series = f", серия {issue.series}" if issue.series else ""
    return [
        ("Эмитент", f"{issue.issuer.name}, УНП\u00a0{issue.issuer.unp}"),
        ("Облигации", f"{issue.code}, выпуск № {issue.number}{series}"),
        ("Регистрационный номер", issue.registration_number),
        ("ISIN", issue.isin),
        ("Номинальная стоимость", show_money(issue.nominal, issue.currency)),
    ]


def owner_facts(account: Account) -> list[Fact]:
    owner, holder = account.owner, account.holder
    return [
        ("Депонент", owner and owner.name),
        ("УНП", owner and owner.unp),
        ("Личный номер", holder and holder.personal_id),
        ("Документ", holder and holder.document),
        ("Адрес", owner and owner.address),
        *(
            ("Прежний депонент", f"{each.from_holder}, до {show(localdate(each.at))}")
            for each in legal_passages().filter(account=account).order_by("id")
        ),
    ]
