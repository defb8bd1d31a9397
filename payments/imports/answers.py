"""A file of holders' answers to a conversion offer, with their contracts if those are made."""

import datetime
import re
from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.imports.resources import (
    CHANGED,
    NEW,
    UNCHANGED,
    Change,
    Plan,
    SheetField,
    SheetResource,
    register,
)
from depository.core.tables.reading import Record, Topic, dates, values
from depository.core.tables.reading.statuses import status_topic, unknown_among_others
from depository.core.tables.reading.topics import BONDS_BY_THE_PIECE
from holders.account_numbers import StoredNumbers
from holders.imports.cells import account_number, document_number, fitting
from issues.imports.naming import one_issue
from payments.conversion import answers
from payments.conversion.answers import Answer, Item
from payments.models import Consent, Offer

ANSWER_TITLE = (
    r"^(?!.*(способ|форма|дата|номер|№|date)).*"
    r"(соглас|ответ(?!ств)|решение|выбор|згод|адказ|consent|answer|decision)"
)


@register
class AnswerResource(SheetResource):
    kind_name = "consents"
    title = _("list of consents to conversion")
    permission = "payments.add_consent"
    view_permission = "payments.view_consent"
    touches = "payments.consent"
    subject_options = ("offer",)

    account = SheetField(
        _("depo account"),
        account_number,
        "счет депо|депо|депо-счет|сч. депо|рахунак дэпа|securities account",
        vague="счет|лицевой счет|рахунак",
        qualifiers="номер владельца депонента нумар",
        unless="банк IBAN bank раздел",
        required=True,
        anchor=True,
        example="0000001",
    )
    quantity = SheetField(
        _("bonds to convert"),
        values.whole,
        "к конвертации|количество к конвертации|конвертируется|количество конвертируемых|"
        "согласен конвертировать",
        vague="количество|кол-во|к-во|колькасць|облигаций|облигации, шт.|qty|bonds",
        qualifiers="облигаций ценных бумаг ЦБ шт штук аблігацый pcs",
        unless="новых новые нового new руб сумма BYN USD EUR остаток счете запроса asked",
        required=True,
        summed=True,
        example=10,
    )
    received_on = SheetField(
        _("consent received on"),
        dates.day,
        "дата согласия|дата получения согласия|согласие получено|дата ответа|дата заявления|"
        "дата згоды|consent date|date of the answer",
        vague="дата|дата получения|дата поступления|получено|date|received",
        unless="договора предложения запроса рождения contract offer",
        required=True,
        example=datetime.date(2024, 1, 15),
    )
    offer_received_on = SheetField(
        _("offer received on"),
        dates.day,
        "дата получения предложения|дата получения запроса|дата вручения|предложение получено",
    )
    contract_number = SheetField(
        _("contract number"),
        fitting(Consent, "contract_number", document_number),
        "номер договора|№ договора|нумар дагавора",
        vague="договор|contract",
        qualifiers="конвертации",
        example="К-1",
    )
    contract_date = SheetField(
        _("contract date"),
        dates.day,
        "дата договора|дата заключения договора|дата дагавора",
        qualifiers="конвертации",
        example=datetime.date(2024, 1, 16),
    )

    def __init__(self, actor: Actor, offer: Offer) -> None:
        super().__init__(actor)
        self.offer = offer
        self.items: list[Item] = []

    def described_options(self) -> list[Figure]:
        return [Figure(_("conversion offer"), self.offer)]

    def topics(self) -> list[Topic]:
        status = status_topic(
            words=r"против\b|несоглас|воздержал",
            titles=[(ANSWER_TITLE, _says_no)],
            contrasts=[(ANSWER_TITLE, _not_consenting)],
            judge=unknown_among_others,
            agrees=lambda given: given.get("quantity") == 0,
        )
        return [one_issue(self.offer.issue, self.offer.new_issue), status, BONDS_BY_THE_PIECE]

    def compare(self, plan: Plan) -> None:
        records = {record.row: record for record in plan.reading.records if record.sound}
        reviewed = answers.review(self.actor, self.offer, _answers(plan, list(records.values())))
        for problem in reviewed.problems:
            plan.error(problem.code, problem.message, problem.row, problem.field)
        self.items = reviewed.items
        for item in self.items:
            row, consent = item.answer.row or 0, item.consent
            outcome = NEW if item.is_new else CHANGED if item.adds_contract else UNCHANGED
            old = {"contract_number": None, "contract_date": None} if item.adds_contract else {}
            change = Change(row, outcome, str(item.account), records[row].values, old)
            change.record_id = consent.pk if consent else None
            plan.add(change)
            if consent and consent.state not in Consent.STANDING:
                message = _("this consent is on file and has ended (%(state)s); it stays so")
                plan.warn("consent_ended", message % {"state": consent.get_state_display()}, row)
        plan.needs_approval = True

    def write(self, plan: Plan) -> None:
        answers.write(self.actor, self.offer, self.items)
        for change, item in zip(plan.changes, self.items, strict=True):
            change.record_id = item.consent.pk if item.consent else None


def _says_no(text: str) -> bool:
    return text in ("нет", "не", "no", "n", "false", "ложь", "0")


def _not_consenting(texts: Sequence[str]) -> Sequence[str]:
    """Where the answers differ, only a plain yes is one."""
    others = [
        text for text in texts if not re.match(r"(за|соглас\w+|конверт\w+|да|yes)\b|\+|1$", text)
    ]
    return others if len(texts) > 1 else []


def _answers(plan: Plan, records: list[Record]) -> list[Answer]:
    numbers = StoredNumbers({record.values["account"] for record in records})
    by_account: dict[str, Answer] = {}
    for record in records:
        number = numbers.find(record.values["account"]) or record.values["account"]
        answer = Answer(**{**record.values, "account": number}, row=record.row)
        if (first := by_account.setdefault(number, answer)) is not answer:
            message = _("this account is also in row %(row)s; keep one of the two")
            plan.error("duplicate_row", message % {"row": first.row}, record.row, "account")
    return list(by_account.values())
