"""A file of transfers. The ledger holds the rules; this only reads the file for it."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.identifiers import compact
from depository.core.imports.resources import (
    NEW,
    UNCHANGED,
    Change,
    Plan,
    SheetField,
    SheetResource,
    register,
)
from depository.core.refusals import Problem, Refusal
from depository.core.sql import batches
from depository.core.tables.reading import Answer, Record, Topic, dates, topics, values
from holders import references
from holders.account_numbers import StoredNumbers
from holders.imports import reopening
from holders.imports.cells import account_number, document_number, fitting
from holders.imports.holder_topics import ENCUMBERED, SECTION_TITLE, is_encumbered
from holders.imports.numbering import Numbering, add_years, offer_years
from holders.ledger import planning
from holders.ledger.planning import Entry
from holders.ledger.routes import Kind, Movement
from holders.models import Transfer
from holders.models.journal import ISSUE
from issues.imports.naming import IssueNames, any_issue, issue_codes
from issues.models import Issue
from issues.pricing import find_issue

SIDES = ("from_account", "to_account")
TYPES = {
    Kind.PLACEMENT: "размещение|первичное размещение|размяшчэнне",
    Kind.SALE: "продажа|купля-продажа|покупка|купли-продажи|продаж|купля-продаж|purchase|trade|"
    "договор купли-продажи|по договору купли-продажи|перевод по договору купли-продажи|"
    "сделка купли-продажи|дагавор куплі-продажу",
    Kind.GIFT: "дарение|дар|дарэнне|donation|договор дарения|по договору дарения|"
    "перевод по договору дарения|дагавор дарэння",
    Kind.INHERITANCE: "наследование|наследство|по наследству|спадчына|атрыманне ў спадчыну",
    Kind.COURT_ORDER: "решение суда|по решению суда|судебное решение|постановление суда|"
    "судебное постановление|рашэнне суда",
    Kind.BUYBACK: "выкуп|досрочный выкуп|обратный выкуп|выкуп эмитентом|датэрміновы выкуп|"
    "repurchase",
    Kind.RESALE: "перепродажа|повторная продажа|продажа выкупленных облигаций|перапродаж",
}
ACCOUNT = "счет депо рахунак дэпа account depo"


def _side(parties: str, others: str) -> dict[str, Any]:
    """How one side's account is titled. A party's bare title may head its name, so it is vague."""
    titled = (
        f"{account} {party}"
        for party in parties.split("|")
        for account in ("счет", "рахунак", "account")
    )
    return {
        "synonyms": "|".join([*titled, others]),
        "vague": parties,
        "qualifiers": ACCOUNT,
        "unless": "банк IBAN bank",
    }


def _code(typed: str) -> str:
    return re.sub("[‐-―−]", "-", compact(typed))


@register
class TransferResource(SheetResource):
    kind_name = "transfers"
    title = _("list of transfers")
    permission = "holders.add_transfer"
    view_permission = "holders.view_transfer"
    touches = "holders.transfer"

    reference = SheetField(
        _("reference"),
        fitting(Transfer, "reference", document_number),
        "номер поручения|номер операции|номер перевода|референс|ссылка|идентификатор|"
        "нумар даручэння|"
        "нумар аперацыі|ref|order number|transaction id|transfer id",
        vague="номер|номер документа|номер сделки|номер договора|поручение|входящий номер|документ|"
        "id",
        qualifiers="депо дэпа уникальный регистрационный",
        required=True,
        example="П-1",
    )
    date = SheetField(
        _("date"),
        dates.day,
        "дата перевода|дата операции|дата исполнения|дата проводки|дата перавода|дата аперацыі|"
        "effective date|transfer date|value date|transaction date|settlement date",
        vague="дата сделки|дата поручения|trade date",
        unless="договора документа рождения регистрации contract",
        required=True,
        anchor=True,
        example=datetime.date(2024, 1, 15),
    )
    issue = SheetField(
        ISSUE,
        values.text,
        "выпуск|код выпуска|issue code",
        vague="облигация|ценная бумага|ISIN|регистрационный номер выпуска|bond|security",
        qualifiers="облигаций ценных бумаг ЦБ аблігацый bond",
        required=True,
        stated=True,
        offers=issue_codes,
        example="EXAMPLE-1",
    )
    type = SheetField(
        _("operation"),
        values.one_of(
            TYPES,
            _(
                "“%(value)s” is not an operation that a file can hold; write placement, sale, gift,"
                " inheritance, court order, buyback or resale"
            ),
        ),
        "вид операции|тип операции|вид перевода|тип перевода|вид сделки|тип сделки|операция|"
        "від аперацыі|тып аперацыі|аперацыя|operation type|transfer type|transaction type",
        vague="вид|тип|від|тып|kind|основание|основание перевода",
        choices=Kind,
        offers=lambda: {kind.value: kind.label for kind in TYPES},
        required=True,
        example="sale",
    )
    from_account = SheetField(
        _("from account"),
        account_number,
        **_side(
            "отправитель|продавец|списание|дебет|откуда|от кого|адпраўнік|прадавец|спісанне|from|"
            "sender|seller|debit",
            "со счета|з рахунку|счет отправителя|счет продавца|рахунак спісання",
        ),
        example="0000001",
    )
    to_account = SheetField(
        _("to account"),
        account_number,
        **_side(
            "получатель|покупатель|зачисление|кредит|куда|кому|атрымальнік|пакупнік|залічэнне|to|"
            "receiver|recipient|buyer|credit",
            "на счет|на рахунак",
        ),
        example="0000002",
    )
    quantity = SheetField(
        _("number of bonds"),
        values.whole,
        "количество|кол-во|к-во|колькасць|qty|bonds",
        vague="облигаций, шт.|штук",
        qualifiers="облигаций ценных бумаг ЦБ шт штук аблігацый pcs",
        unless="номера руб сумма BYN USD EUR",
        required=True,
        summed=True,
        example=10,
    )
    ground = SheetField(
        _("ground"), fitting(Transfer, "ground"), "документ-основание", vague="договор|contract"
    )
    status = SheetField(
        _("status"),
        topics.status,
        topics.STATUS_TITLES,
        qualifiers="поручения операции перевода исполнения сделки документа даручэння аперацыі "
        "order transfer transaction",
        answers_no=".",
        labels=dict(topics.Status.choices),
    )
    numbering = SheetField(
        _("numbering of orders"),
        values.one_of(dict.fromkeys(Numbering, ""), _("“%(value)s” is neither yearly nor through")),
        labels=dict(Numbering.choices),
    )

    def __init__(self, actor: Actor) -> None:
        super().__init__(actor)
        self.movements: list[Movement] = []

    def topics(self) -> list[Topic]:
        # A file moves only free bonds.
        section = Topic(
            "section",
            _("section"),
            words=ENCUMBERED,
            titles=[(SECTION_TITLE, _is_not_free), (ENCUMBERED, topics.is_something)],
        )
        status = topics.status_topic(marks=["ground"])
        return [any_issue(), status, section, topics.BONDS_BY_THE_PIECE]

    def compare(self, plan: Plan) -> None:
        records = [record for record in plan.reading.records if record.sound]
        _check_statuses(plan, records)
        issues = _issues(plan, records)
        numbers = StoredNumbers(
            {record.values[side] for record in records for side in SIDES if side in record.values}
        )
        records = [record for record in records if record.values["issue"] in issues]
        for issue in sorted(set(issues.values()), key=lambda each: each.pk):
            issue.lock()
        clashing = add_years(plan, records)
        reopening.renew_references(records)
        self.movements = [_movement(record, issues, numbers) for record in records]
        checked = reopening.check(plan, self.movements, self.actor.today)
        _report(plan, checked.problems)
        _check_references(plan, checked.new)
        offer_years(plan, clashing)
        for row, warning in planning.reserved_in_words(checked).items():
            plan.warn("takes_reserved", warning, row, "quantity")
        new = {movement.row for movement, _entry in checked.new}
        repeated = {movement.row for movement in checked.repeated}
        first_rows: dict[str, int] = {}
        for record in records:
            reference = record.values["reference"]
            first = first_rows.setdefault(reference, record.row)
            if record.row in repeated and first != record.row:
                message = _("the row repeats row %(row)s, and is posted once") % {"row": first}
                plan.warn("duplicate_row", message, record.row, "reference")
            if record.row in new or record.row in repeated:
                plan.add(
                    Change(
                        record.row,
                        NEW if record.row in new else UNCHANGED,
                        reference,
                        record.values,
                    )
                )
        plan.needs_approval = True
        _link(plan)

    def write(self, plan: Plan) -> None:
        reopening.post_imported(self.actor, self.movements)
        _link(plan)


def _is_not_free(section: str) -> bool:
    """The issuer's side of a placement, buyback or resale has sections of its own."""
    return is_encumbered(section) and not re.search("размещ|выкуп|эмисс|unplaced|bought", section)


def _check_statuses(plan: Plan, records: list[Record]) -> None:
    """Where other rows are marked as carried out, one with no mark may not have been."""
    blank = [record.row for record in records if "status" not in record.values]
    if 0 < len(blank) < len(records) and "status" not in plan.reading.choices.ignored:
        message = _("the row has no status, though others have; rows like this: %(count)s")
        answers = (
            Answer(str(_("Leave these rows out")), "skip", f"{plan.reading.titles['status']}="),
            Answer.ignoring("status", str(_("Read them like the others"))),
        )
        plan.ask("doubtful_row", message % {"count": len(blank)}, blank[0], "status", *answers)


def _report(plan: Plan, problems: list[Problem]) -> None:
    """Leaves out overdrafts that an unreadable row would have covered: that row has its error."""
    records = plan.reading.records
    uncredited = {record.values.get("to_account") for record in records if not record.sound} - {
        None
    }
    doubtful = {record.row for record in records if record.values.get("from_account") in uncredited}
    for problem in problems:
        if problem.code != "insufficient_bonds" or problem.row not in doubtful:
            plan.error(problem.code, problem.message, problem.row, problem.field)


def _check_references(plan: Plan, new: list[tuple[Movement, Entry]]) -> None:
    """A file that was saved again, or retyped, must not post its transfers twice."""
    posted = Transfer.objects.filter(
        issue__in={entry.issue_id for _movement, entry in new},
        date__in={entry.date for _movement, entry in new},
    )
    rows = posted.values_list("reference", "date", *Entry._fields)
    alike = {
        (_spelling(reference, day.year), *content): reference
        for reference, day, *content in rows.iterator()
    }
    in_file: dict[tuple[object, ...], int | None] = {}
    for movement, entry in new:
        key = (_spelling(movement.reference, movement.date.year), *entry)
        if references.is_own(movement.reference):
            message = _("references like this are kept for the system's own entries")
            plan.error("bad_value", str(message), movement.row, "reference")
        elif twin := alike.get(key):
            message = _("this transfer is already posted as %(twin)s; write its reference so")
            plan.error("reference_reused", message % {"twin": twin}, movement.row, "reference")
        elif (row := in_file.setdefault(key, movement.row)) != movement.row:
            message = _("row %(row)s has the same transfer, under nearly the same reference")
            plan.error("reference_reused", message % {"row": row}, movement.row, "reference")


def _spelling(reference: str, year: int) -> str:
    reference = reference.removesuffix(f"/{year}")
    return _code(re.sub(r"^(\d+)[.,]00?$", r"\1", reference)).lstrip("0")


def _issues(plan: Plan, records: list[Record]) -> dict[str, Issue]:
    """Issues by how the file names them: code, registration number, ISIN, or issuer and number."""
    names = IssueNames()
    known = names.issues
    found, unknown = {}, {}
    for typed in {record.values["issue"] for record in records}:
        fits = [issue for issue in known if issue.code == typed] or [
            issue
            for issue in known
            if _code(typed) in map(_code, (issue.code, issue.registration_number, issue.isin))
        ]
        fits = fits or [each for each in known if names.named_in(f"выпуск {typed}") == [each.code]]
        try:
            found[typed] = fits[0] if len(fits) == 1 else find_issue(typed)
        except Refusal as refusal:
            unknown[typed] = refusal.problems[0]
    for record in records:
        if problem := unknown.get(record.values["issue"]):
            answers = Answer.matching("issue", record.values["issue"])
            if not any(each.key == "issue" for each in plan.reading.headings):
                answers = (Answer.ignoring("issue"),)
            plan.ask(problem.code, problem.message, record.row, "issue", *answers)
    return found


def _movement(record: Record, issues: Mapping[str, Issue], numbers: StoredNumbers) -> Movement:
    given = record.values
    sender, receiver = (numbers.find(given.get(side, "")) or given.get(side, "") for side in SIDES)
    return Movement(
        issues[given["issue"]],
        given["type"],
        given["date"],
        given["quantity"],
        given["reference"],
        sender,
        receiver,
        ground=given.get("ground", ""),
        row=record.row,
    )


def _link(plan: Plan) -> None:
    for changes in batches(plan.changes):
        entries = Transfer.objects.filter(reference__in=[change.subject for change in changes])
        ids = dict(entries.values_list("reference", "id"))
        for change in changes:
            change.record_id = ids.get(change.subject)
