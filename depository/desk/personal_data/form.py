"""The printed answer to a request under articles 11 and 12 of the personal data law."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.apps import apps
from django.db.models import Max, Min, Q, QuerySet
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import thaw
from depository.core.models import AuditRecord, Channel, Office
from depository.core.pages.panels import fields_of
from depository.core.printing.form import Fact, Form
from depository.core.tables.table import Column, Row, Table
from depository.desk.personal_data.releases import BACKUP, READ, Person, Reach, Release, releases
from holders.models import (
    Account,
    Balance,
    BankAccount,
    DetailsChange,
    Encumbrance,
    Holder,
    Order,
    Register,
    RegisterLine,
    Scan,
    Section,
    Succession,
    Transfer,
)
from holders.models.holders import DETAILS
from holders.printed.facts import lines
from issues.bonds.calendar import months_after
from payments.models import (
    Answer,
    Application,
    Consent,
    Dispatch,
    Handover,
    Payer,
    Payment,
    TaxRule,
)
from payments.settlement.changed_holders import shown

PURPOSES = (
    "Ведение счёта «депо», учёт прав на облигации, формирование реестров владельцев, выплата"
    " дохода и погашение. Основания: депозитарный договор и законодательство о ценных бумагах."
)
OWN_DOCUMENTS = (
    *("holders.holder", "holders.account", "holders.order"),
    *("payments.application", "payments.consent", "payments.invitation"),
)
FOR_ISSUER = ("holders.register", "payments.payout", "payments.buyback", "payments.offer")
# Their files keep the names that they came with, which may be those of other people.
RECEIVED_FILES = ("core.import", "core.approval", "payments.bankstatement", "payments.takeover")

RELEASE_COLUMNS = [
    Column("when", "Когда", width=17),
    Column("what", "Что выдано", width=44),
    Column("who", "Кто получил из системы", width=28),
    Column("for", "Для кого составляется", width=26),
]


def personal_data_form(actor: Actor, holder: Holder, asked_on: date, purposes: str) -> Form:
    """It covers the year before the request, and the days since."""
    person, first, office = Person(holder), months_after(asked_on, -12), Office.get()
    found = list(releases(person, first, actor.today))
    sure, possible = ([each for each in found if each.reach is reach] for reach in Reach)
    tables = [
        *_held(person),
        Table("Выданные документы с вашими данными", RELEASE_COLUMNS, _release_rows(sure)),
        Table(
            "Общие выгрузки, в которые могли войти ваши данные",
            RELEASE_COLUMNS[:3],
            _release_rows(possible),
        ),
    ]
    return Form(
        "Сведения об обработке персональных данных",
        f"ПД/{holder.pk}/{actor.today:%Y%m%d}",
        actor.today,
        subtitle=f"по заявлению от {show(asked_on)}",
        addressee=[holder.name, holder.address],
        facts=[
            ("Оператор", ", ".join(filter(None, [office.name, office.address]))),
            ("Цели и основания обработки", purposes),
            ("Источник данных", _source(person.entry)),
            *_details(person),
        ],
        paragraphs=[
            "В соответствии со статьями 11 и 12 Закона Республики Беларусь № 99-З «О защите"
            " персональных данных» подтверждаем, что обрабатываем ваши персональные данные, и"
            f" сообщаем, кому они выдавались с {show(first)} по {show(actor.today)}."
        ],
        tables=[table for table in tables if table.rows],
        notes=[
            "" if sure else "Документы с вашими данными за этот период не выдавались.",
            "Сведения о выдаче взяты из журнала аудита. Он отмечает, кто получил файл или данные из"
            " учётной системы; дальнейшая передача файла и просмотр страниц работниками в нём не"
            " отмечаются. Адресат указан по виду документа.",
        ],
    )


def _details(person: Person) -> Iterator[Fact]:
    for label, value in fields_of(person.holder, DETAILS):
        yield capfirst(label), value
    for duplicate in Holder.objects.filter(pk__in=person.holder_ids[1:]).order_by("id"):
        given = [getattr(duplicate, name) for name in DETAILS if name not in ("kind", "country")]
        yield "Объединённая запись", ", ".join(filter(None, given))
    for rule in TaxRule.objects.filter(holder=person.holder):
        yield "Правило удержания налога", f"{rule}, с {show(rule.first_day)}"


def _source(entry: AuditRecord | None) -> str:
    if not entry:
        return ""
    if any(label == "file" for label, *_values in entry.figures):
        how = "загружены из списка владельцев"
    else:
        how = "получены через API" if entry.channel == Channel.API else "внесены работником"
    return f"{how} {show(timezone.localdate(entry.at))}"


def _held(person: Person) -> Iterator[Table]:
    own = {"account__in": person.account_ids}
    number = Column("number", "Счёт «депо»", "account__number", width=18)
    yield _table(
        "Счета «депо»",
        Account.objects.filter(pk__in=person.account_ids).order_by("number"),
        Column("number", "Счёт «депо»", width=18),
        Column("kind", "Вид счёта", choices=Account.Kind, width=40),
        Column("opened_on", "Открыт"),
        Column("closed_on", "Закрыт"),
    )
    present = {"account__holder": person.holder}
    yield _table(
        "Банковские реквизиты",
        BankAccount.objects.filter(**present).order_by("account__number", "currency"),
        number,
        Column("iban", "IBAN", width=40),
        Column("bic", "BIC"),
        Column("currency", "Валюта"),
    )
    yield _table(
        "Облигации",
        Balance.objects.filter(**present, quantity__gt=0).order_by("account__number", "id"),
        number,
        Column("issue", "Выпуск", "issue__code", width=40),
        Column("section", "Раздел", choices=Section),
        Column("quantity", "Остаток, шт.", numeric=True),
    )
    yield Table(
        "Прежние данные",
        [
            Column("at", "Заменены", width=17),
            Column("detail", "Что", choices=DetailsChange.Detail, width=28),
            Column("old", "Прежнее значение", width=44),
        ],
        [vars(each) | {"old": shown(each, each.old)} for each in _former_details(person)],
    )
    sides = Q(from_account__in=person.account_ids) | Q(to_account__in=person.account_ids)
    orders = Order.objects.filter(sides)
    kinds: list[tuple[str, QuerySet[Any], str]] = [
        ("Записи журнала операций", Transfer.objects.filter(sides), "date"),
        ("Поручения «депо»", orders, "date"),
        ("Сканы документов к поручениям", Scan.objects.filter(order__in=orders), "order__date"),
        ("Залоги, аресты и блокировки", Encumbrance.objects.filter(**own), "date"),
        ("Строки реестров владельцев", _register_lines(person), "register__date"),
        ("Платежи", Payment.objects.filter(line__account__in=person.account_ids), "due_on"),
        ("Заявления о выкупе", Application.objects.filter(**own), "received_on"),
        ("Согласия на конвертацию", Consent.objects.filter(**own), "received_on"),
        ("Ответы о замене обеспечения", Answer.objects.filter(**own), "answered_on"),
    ]
    yield Table(
        "Другие записи о вас",
        [
            Column("what", "Вид записей", width=40),
            Column("count", "Число", numeric=True),
            Column("first", "Первая"),
            Column("last", "Последняя"),
        ],
        [
            {"what": what, "count": count, **records.aggregate(first=Min(day), last=Max(day))}
            for what, records, day in kinds
            if (count := records.count())
        ],
    )


def _former_details(person: Person) -> QuerySet[DetailsChange]:
    """Without what a mistaken merge or succession brought for a while: that is another person's."""
    own = Q(account=None) | Q(account__in=person.account_ids)
    changes = DetailsChange.objects.filter(own, holder__in=person.holder_ids)
    for mistake in Succession.objects.filter(to_holder__in=person.holder_ids).exclude(
        undone_at=None
    ):
        if mistake.from_holder_id not in person.holder_ids:
            for detail, value in mistake.before.get("taken", {}).items():
                changes = changes.exclude(detail=detail, old=value)
    return changes.exclude(old="").exclude(detail=DetailsChange.Detail.ACCOUNTS).order_by("id")


def _register_lines(person: Person) -> QuerySet[RegisterLine]:
    """The index of lines begins with their register, so those are named first."""
    registers = Register.objects.filter(issue__in=person.issue_ids)
    return RegisterLine.objects.filter(register__in=registers, account__in=person.account_ids)


def _table(title: str, records: QuerySet[Any], *columns: Column) -> Table:
    return Table(title, columns, list(Table(title, columns, records).fetch(records)))


def _release_rows(found: Iterable[Release]) -> list[Row]:
    """What one person took several times, as a program does every hour, is one row."""
    times: dict[tuple[str, str], list[AuditRecord]] = {}
    for each in found:
        times.setdefault((_what(each), _who(each)), []).append(each.record)
    return [
        {"when": _when(records), "what": what, "who": who, "for": _meant_for(records[0])}
        for (what, who), records in times.items()
    ]


def _when(records: list[AuditRecord]) -> str:
    if len(records) == 1:
        return show(records[0].at)
    first, last = (show(timezone.localdate(each.at)) for each in (records[0], records[-1]))
    return lines(first if first == last else f"{first} – {last}", f"выдач: {len(records)}")


def _what(release: Release) -> str:
    record = release.record
    if record.event == BACKUP:
        return "Резервная копия базы данных"
    if record.event == READ:
        what = next(
            (each.new for each in thaw(record.figures) if each.label == gettext("what")), ""
        )
        is_named = record.subject_type in FOR_ISSUER
        return f"Чтение через API: {record.subject_name if is_named else what}"
    if record.subject_type in RECEIVED_FILES:
        return "Копия ранее загруженного файла"
    if release.is_anothers:
        return "Документ другого владельца, с записью которого была ошибочно объединена ваша"
    name = str(release.figure("document"))
    if record.subject_type == "payments.handover":
        return (
            f"{name}; выпуск передан в {Handover.objects.get(pk=record.subject_id or 0).receiver}"
        )
    if record.subject_type == "payments.dispatch":
        return f"Платёжные поручения, пакет {record.subject_name}"
    return (
        "Скан или отчёт: " + record.subject_name if record.subject_type == "holders.order" else name
    )


def _who(release: Release) -> str:
    record = release.record
    if issuer := release.figure("issuer"):
        return f"Эмитент {issuer}, через API"
    if record.channel == Channel.API:
        token = f" «{name}»" if (name := release.figure("API token")) else ""
        owner = f"работника {record.username}" if record.username else "эмитента"
        return f"Программа{token} от имени {owner}"
    if record.username:
        return f"Работник депозитария ({record.username})"
    return "Администратор депозитария"


def _meant_for(record: AuditRecord) -> str:
    label = record.subject_type
    if record.event == READ and record.username:
        return "Депозитарий"
    if label == "payments.handover":
        return "Депозитарий, принявший выпуск"
    if label in OWN_DOCUMENTS:
        return "Стороны поручения" if label == "holders.order" else "Вы или ваш представитель"
    if label not in (*FOR_ISSUER, "payments.dispatch"):
        return "Депозитарий"
    subject: Any = apps.get_model(label).objects.filter(pk=record.subject_id).first()
    if subject is None:  # a list that was discarded
        return "Эмитент"
    if isinstance(subject, Dispatch):
        issuer = f"Эмитент {subject.payout.issue.issuer} и его банк"
        return issuer if subject.payer == Payer.ISSUER else "Банк депозитария"
    return f"Эмитент {subject.issue.issuer}"
