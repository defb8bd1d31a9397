"""The columns of a holder list, under the titles that issuers, banks and older systems use."""

from pathlib import Path

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from depository.core.identifiers import is_valid_unp
from depository.core.imports.resources import SheetField, SheetResource
from depository.core.refusals import Refusal
from depository.core.spool import Spool
from depository.core.tables.reading import Cell, Choices, Parts, Reading, Topic, countries, values
from depository.core.tables.reading.statuses import STATUS_TITLES, Status
from holders.imports import compound_cells
from holders.imports.cells import account_number, fitting
from holders.imports.compound_cells import bank_cell, name_text, personal_number
from holders.imports.holder_topics import DETAIL_TOPICS, balance_ranking
from holders.models import BankAccount, Holder, Section
from holders.models.journal import ENCUMBERED_SECTIONS
from issues.models import HolderKind

# Whose the detail is: these words may be added to any title.
OWNER = (
    "владельца депонента клиента держателя получателя инвестора облигаций ценных бумаг ЦБ "
    "уладальніка ўладальніка дэпанента аблігацый holder bondholder owner client investor s "
    "юридического физического юр физ юрлица физлица ЮЛ ФЛ ИП лица лиц асобы при наличии сведения "
    "данные реквизиты details"
)
# And these make it somebody else's.
OTHERS = (
    "эмитента депозитария представителя руководителя директора залогодержателя старый прежний "
    "эмітэнта issuer depositary representative director old"
)
OTHERS_OR_BANK = f"{OTHERS} банка банковские банку bank"
FULL_NAME = "полное собственное если таковое имеется поўнае ўласнае full"
BANK_ACCOUNT = (
    "IBAN|ИБАН|расчетный счет|текущий счет|банковский счет|счет в банке|карт-счет|р/с|р/сч|p/c|"
    "р/счет|расч. счет|счет для выплаты|счет для перечисления|счет для зачисления|"
    "разліковы рахунак|бягучы рахунак|банкаўскі рахунак|р/р|bank account"
)
BANK_WORDS = f"{OWNER} дохода средств денежных формате банка международный"
CURRENCY_WORDS = {
    "BYN": ("BYN", "бел. руб.", "белорусских рублях"),
    "USD": ("USD", "долларах", "долларах США", "долл. США"),
    "EUR": ("EUR", "евро"),
    "RUB": ("RUB", "рос. руб.", "российских рублях"),
}
ANY_CURRENCY = " ".join(word for words in CURRENCY_WORDS.values() for word in words) + " CNY юанях"


def checked_unp(cell: Cell) -> str:
    number = values.identifier(cell).removeprefix(values.identifier("УНП")).lstrip(":")
    if is_valid_unp(number):
        return number
    if len(number) == 9:
        message = _("%(number)s has a wrong check digit; check it against the document")
    else:
        message = _(
            "%(number)s does not have the nine characters of a UNP; check it against the document"
        )
    raise Refusal("bad_unp", message % {"number": number[:60]})


def unp_or_personal_number(cell: Cell) -> str | Parts:
    return personal_number(cell) if len(values.identifier(cell)) > 10 else checked_unp(cell)


def _iban_in(currency: str) -> SheetField:
    kinds = ("счет", "рахунак", "account", *BANK_ACCOUNT.split("|"))
    titles = "|".join(f"{kind} {word}" for kind in kinds for word in CURRENCY_WORDS[currency])
    title = format_lazy("IBAN ({})", currency)
    parse = bank_cell(f"iban_{currency.lower()}")
    return SheetField(title, parse, titles, qualifiers=f"{BANK_WORDS} валюте", unless=OTHERS)


def encumbered(section: Section, titles: str) -> SheetField:
    words = "количество кол-во облигаций шт в том числе из них bonds т.ч. в, т.ч."
    return SheetField(section.label, values.whole, titles, qualifiers=words)


class HolderColumns(SheetResource):
    account = SheetField(
        _("depo account"),
        account_number,
        "счет депо|депо|депо-счет|сч. депо|рахунак дэпа|рахунак дэпо|securities account|"
        "custody account",
        vague="счет|лицевой счет|рахунак",
        qualifiers=OWNER,
        unless=f"{OTHERS_OR_BANK} IBAN раздел {ANY_CURRENCY}",
        required=True,
        anchor=True,
        example="0000001",
    )
    name = SheetField(
        _("name or full name"),
        compound_cells.name_cell,
        "наименование|название|найменне|назва|full name|company name",
        vague="владелец|депонент|контрагент|облигационер|клиент|держатель|инвестор|организация|уладальнік|дэпанент|holder|"
        "bondholder|owner|client|краткое наименование|сокращенное наименование|short name",
        qualifiers=f"{OWNER} {FULL_NAME} ФИО фамилия имя отчество организации ПІБ прозвішча імя па "
        "бацьку",
        unless=f"{OTHERS_OR_BANK} выпуска страны валюты документа номер нумар no number",
        required=True,
        replaced_by=("person_name", "surname", "first_name"),
        wraps=True,
        example="ООО «Пример»",
    )
    kind = SheetField(
        _("kind of holder"),
        compound_cells.kind_cell,
        "вид владельца|тип владельца|категория владельца|статус владельца|вид лица|тип лица|"
        "тип клиента|вид клиента|категория клиента|тип депонента|вид депонента|категория депонента|"
        "юр./физ. лицо|ЮЛ/ФЛ|від уладальніка|тып уладальніка|тып асобы|від асобы|holder type|"
        "client type",
        vague="вид|тип|категория|від|тып|type|category",
        qualifiers=OWNER,
        unless=f"{OTHERS_OR_BANK} счета документа раздела",
        choices=HolderKind,
        offers=lambda: dict(HolderKind.choices),
        example="company",
    )
    unp = SheetField(
        _("UNP"),
        checked_unp,
        "УНП|У Н П|УНН|учетный номер плательщика|уліковы нумар плацельшчыка|УНП/ИНН|tax id|"
        "tax number|"
        "taxpayer number|taxpayer id|TIN",
        vague="ИНН",
        qualifiers=f"{OWNER} организации",
        unless=f"{OTHERS_OR_BANK} личный идентификационный",
        example="190753083",
    )
    personal_id = SheetField(
        _("personal number"),
        personal_number,
        "личный номер|идентификационный номер|идент. номер|ид. номер|персональный номер|"
        "асабісты нумар|ідэнтыфікацыйны нумар|identification number|ID number|national ID",
        qualifiers=f"{OWNER} паспорта гражданина",
        unless=f"{OTHERS_OR_BANK} УНП",
        example="",
    )
    document = SheetField(
        _("identity document"),
        compound_cells.document_cell,
        "документ|паспорт|документ, удостоверяющий личность|ДУЛ|паспортные данные|дакумент|пашпарт|"
        "серия и номер паспорта|серия и номер документа|passport|ID document|"
        "паспорт и личный номер|паспорт и идентификационный номер|пашпартныя даныя",
        qualifiers=f"{OWNER} які сведчыць асобу",
        unless=OTHERS_OR_BANK,
        example="",
    )
    country = SheetField(
        _("country"),
        compound_cells.country_cell,
        "страна|государство|краіна|страна резидентства|страна регистрации|country of residence",
        vague="резидентство|гражданство|рэзідэнцтва|residence|residency",
        qualifiers=f"{OWNER} код code проживания налогового рэзідэнцтва",
        unless=f"{OTHERS_OR_BANK} рождения",
        answers_no=compound_cells.ITS_COUNTRY,
        offers=countries.country_names,
        example="BY",
    )
    resident = SheetField(
        _("resident of Belarus"),
        compound_cells.is_resident,
        "резидент РБ|резидент Республики Беларусь|рэзідэнт РБ|резидент / нерезидент|"
        "признак резидентства|статус резидентства|является резидентом|налоговый резидент|"
        "resident / non-resident|residency status|is resident",
        qualifiers=f"{OWNER} РБ Республики Беларусь налоговый признак является да нет Belarus tax",
        unless=f"{OTHERS_OR_BANK} ПВТ СЭЗ",
        answers_no=".",
        labels=compound_cells.RESIDENCE,
    )
    status = SheetField(
        _("status"),
        compound_cells.status_cell,
        STATUS_TITLES,
        qualifiers="счета депо записи рахунку дэпа account",
        unless="банковского bank",
        labels=dict(Status.choices),
    )
    address = SheetField(
        _("address"),
        fitting(Holder, "address"),
        "адрес|юридический адрес|адрес регистрации|место нахождения|местонахождение|"
        "место жительства|"
        "адрас|месцазнаходжанне|legal address|registered address",
        vague="почтовый адрес|фактический адрес|адрес проживания|паштовы адрас|postal address",
        qualifiers=OWNER,
        unless=f"{OTHERS_OR_BANK} электронной mail",
        wraps=True,
        example="г. Минск, ул. Примерная, д. 1",
    )
    phone = SheetField(
        _("phone"),
        fitting(Holder, "phone", values.label),
        "телефон|тел.|тэлефон|telephone|tel",
        vague="мобильный телефон|моб. тел.|мобильный|mobile|mobile phone",
        qualifiers=f"{OWNER} контактный кантактны contact факс",
        unless=OTHERS_OR_BANK,
        example="+375170000000",
    )
    email = SheetField(
        _("e-mail"),
        fitting(Holder, "email"),
        "электронная почта|эл. почта|адрес электронной почты|электронный адрес|эл. адрес|е-mail|"
        "электронная пошта|email address|e-mail address",
        vague="почта|mail",
        qualifiers=f"{OWNER} контактный contact",
        unless=OTHERS_OR_BANK,
        example="holder@example.org",
    )
    iban = SheetField(
        "IBAN",
        bank_cell("iban"),
        BANK_ACCOUNT,
        vague="банковские реквизиты|банкаўскія рэквізіты|bank details|платежные реквизиты|"
        "реквизиты для выплаты|реквизиты для перечисления|payment details",
        qualifiers=BANK_WORDS,
        unless=f"{OTHERS} {ANY_CURRENCY} корреспондентский",
        example="BY41BPSB30125194569451755382",
    )
    bic = SheetField(
        "BIC",
        fitting(BankAccount, "bic", values.identifier),
        "БИК|БІК|код банка|код банку|SWIFT|банковский идентификационный код|bank code",
        vague="МФО",
        qualifiers=OWNER,
        unless=f"{OTHERS} корреспондента",
        example="BPSBBY2X",
    )
    currency = SheetField(
        _("account currency"),
        countries.currency,
        "валюта счета|валюта рахунку|валюта выплаты|валюта платежа|payment currency",
        vague="валюта|код валюты|currency code|ccy",
        qualifiers=f"{OWNER} код банковского расчетного текущего bank",
        unless="номинала выпуска эмиссии nominal issue",
        offers=countries.currency_names,
        example="BYN",
    )
    quantity = SheetField(
        _("number of bonds"),
        values.whole,
        "количество|кол-во|к-во|остаток|колькасць|астатак|qty|balance|holding|bonds|сальдо|астача",
        vague="облигаций|облигации, шт.|штук",
        qualifiers=f"{OWNER} шт штук штуках всего общее принадлежащих счете депо pcs total held "
        "исходящий конечный конец периода дня выходны канчатковы канец closing ending",
        unless="залоге заложенных блокированных арестованных обремененных числе руб сумма голосов "
        "номера нумары "
        f"pledged blocked arrested {ANY_CURRENCY}",
        summed=True,
        prefers=balance_ranking(None),
        example="",
    )
    # The quantity includes these.
    pledged = encumbered(Section.PLEDGED, "в залоге|заложенных|заложено")
    arrested = encumbered(Section.ARRESTED, "под арестом|арестованных|арестовано")
    blocked = encumbered(Section.BLOCKED, "блокированных|заблокированных|заблокировано")

    # Other ways of giving the same things.
    person_name = SheetField(
        _("full name of a person"),
        name_text,
        "ФИО|фамилия, имя, отчество|фамилия и имя|фамилия и инициалы|ПІБ|"
        "прозвішча, імя, імя па бацьку",
        qualifiers=f"{OWNER} {FULL_NAME} полностью",
        unless=OTHERS_OR_BANK,
        wraps=True,
    )
    surname = SheetField(
        _("surname"),
        name_text,
        "фамилия|прозвішча|last name|family name",
        qualifiers=OWNER,
        unless=OTHERS_OR_BANK,
    )
    first_name = SheetField(
        _("first name of a person"),
        name_text,
        "имя|імя|имя и отчество|given name|forename",
        qualifiers=f"{OWNER} собственное ўласнае",
        unless=OTHERS_OR_BANK,
    )
    patronymic = SheetField(
        _("patronymic"),
        name_text,
        "отчество|імя па бацьку|па бацьку|middle name",
        qualifiers=f"{OWNER} если таковое имеется",
        unless=OTHERS_OR_BANK,
    )
    unp_or_personal_id = SheetField(
        _("UNP or personal number"),
        unp_or_personal_number,
        "УНП / личный номер|УНП / идентификационный номер|УНП / идент. номер|УНП / асабісты нумар",
        qualifiers=OWNER,
        unless=OTHERS_OR_BANK,
    )
    document_series = SheetField(
        _("series of the document"),
        values.at_most(20, values.text),
        "серия паспорта|серия документа|серыя пашпарта|passport series",
        qualifiers="удостоверяющего личность",
    )
    non_resident = SheetField(
        _("non-resident"),
        compound_cells.is_non_resident,
        "нерезидент|нерэзідэнт|nonresident",
        qualifiers=f"{OWNER} РБ Республики Беларусь признак является да нет",
        unless=OTHERS_OR_BANK,
        answers_no=".",
    )
    iban_byn = _iban_in("BYN")
    iban_usd = _iban_in("USD")
    iban_eur = _iban_in("EUR")
    iban_rub = _iban_in("RUB")

    def topics(self) -> list[Topic]:
        return list(DETAIL_TOPICS)

    def read(self, path: Path, source: str, choices: Choices | None = None) -> Reading:
        """The reader holds any total against all the bonds, which is wrong under these columns."""
        reading = super().read(path, source, choices)
        titles = {each.title for each in reading.headings if each.key in ENCUMBERED_SECTIONS}
        reading.errors = Spool(
            problem for problem in reading.errors if problem.field or problem.column not in titles
        )
        return reading
