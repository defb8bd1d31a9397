"""Made-up banks that execute our file, and report it each in its own layout."""

import io
import re
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from zipfile import ZIP_DEFLATED, ZipFile

from lxml import etree

from tests.payments import bank
from tests.payments.bank import ACCOUNT, tag
from tests.spreadsheets import xlsx


@dataclass(frozen=True)
class Moved:
    day: date
    number: int
    amount: Decimal
    account: str
    name: str
    purpose: str
    is_debit: bool = True
    unp: str = ""

    @property
    def debit(self):
        return self.amount * self.is_debit

    @property
    def credit(self):
        return self.amount - self.debit

    def sent_back(self, day):
        purpose = f"OTHR 290401, СЧЕТ ПОЛУЧАТЕЛЯ ЗАКРЫТ. {self.purpose}"
        return replace(self, day=day, number=900, is_debit=False, purpose=purpose)


def executed(batch, day, first_number=1, *, keeps_reference=True):
    """The bank puts its code before the purpose, and writes it in capitals."""
    with batch.file.open("rb") as file:
        transfers = etree.parse(file).findall(".//{*}CdtTrfTxInf")
    return [
        Moved(
            day,
            number,
            Decimal(each.findtext(".//{*}InstdAmt")),
            each.findtext("{*}CdtrAcct//{*}IBAN"),
            each.findtext("{*}Cdtr/{*}Nm").upper(),
            f"OTHR 190401, {purpose if keeps_reference else purpose.partition(' ')[2]}".upper(),
        )
        for number, each in enumerate(transfers, first_number)
        for purpose in [each.findtext(".//{*}Ustrd")]
    ]


def _sums(moved):
    return (sum((getattr(x, side) for x in moved), Decimal("0.00")) for side in ("debit", "credit"))


def _cut(purpose, width=20):
    """The first cut falls inside the reference."""
    return purpose[:width], purpose[width:]


def _saved(lines, encoding="cp1251"):
    return "".join(f"{line}\r\n" for line in lines).encode(encoding, "replace")


def _spaced(amount, mark=","):
    return f"{amount:,.2f}".replace(",", " ").replace(".", mark)


def caret(moved, kind=4):
    debit, credit, turnovers = (
        ("DebQ", "CreQ", "DebVQ CreVQ") if kind == 600 else ("Db", "Credit", "DB CR")
    )
    pairs = [("I1", "933")] if kind == 600 else []
    for x in moved:
        pairs += [("DocDate", f"{x.day:%d/%m/%Y}"), ("Num", x.number), ("Acc", x.account)]
        pairs += [(debit, x.debit), ("KorName", x.name), ("UNNRec", x.unp)]
        pairs += [*zip(("Nazn", "Nazn2"), _cut(x.purpose), strict=True), (credit, x.credit)]
    pairs += zip(turnovers.split(), _sums(moved), strict=True)
    opening = [f"***** ^Type={kind}^ ^Acc={ACCOUNT}^  -  Выписка", "[IN_PARAM]", "[OUT_PARAM]"]
    return _saved([*opening, *(f"^{key}={value}^" for key, value in pairs), "#" * 51])


def stars(moved):
    rows = [
        f"*1*{x.day:%y%m%d}*{ACCOUNT}*933*DEMOBY2X*{x.account}*933*0*0*0*1*{x.number}*{x.unp}*0"
        f"*{1 if x.is_debit else 4}*{amount}*1,0000*{amount}*{' '.join(_cut(x.purpose))}*"
        for x in moved
        for amount in [str(x.amount).replace(".", ",")]
    ]
    opening, closing = (f"*{kind}*240415*{ACCOUNT}*933*4*0,00*0,00*" for kind in (0, 2))
    return _saved([opening, *rows, closing, f"*3*{len(moved)}*"], "cp866")


def client_bank(moved):
    debit, credit = _sums(moved)
    lines = ["1CClientBankExchange", "Кодировка=Windows", f"РасчСчет={ACCOUNT}", "СекцияРасчСчет"]
    lines += [f"РасчСчет={ACCOUNT}", f"ВсегоПоступило={credit}", f"ВсегоСписано={debit}"]
    lines += ["КонецРасчСчет"]
    for x in moved:
        ours, theirs = ("Плательщик", "Получатель")[:: 1 if x.is_debit else -1]
        lines += ["СекцияДокумент=Платежное поручение", f"Номер={x.number}", f"Сумма={x.amount}"]
        lines += [f"{'ДатаСписано' if x.is_debit else 'ДатаПоступило'}={x.day:%d.%m.%Y}"]
        lines += [f"{ours}Счет={ACCOUNT}", f"{theirs}Счет={x.account}", f"{theirs}1={x.name}"]
        lines += [f"НазначениеПлатежа{at}={part}" for at, part in enumerate(_cut(x.purpose), 1)]
        lines += [f"{theirs}ИНН={x.unp}", "КонецДокумента"]
    return _saved([*lines, "КонецФайла"])


def priorbank(moved):
    debit, credit = map(_spaced, _sums(moved))
    return _saved(
        [
            '"Демобанк" Открытое акционерное общество, БИК DEMOBY2X;18.04.2024 15:41:01;',
            f"Счет клиента*************** {ACCOUNT} BYN Пассивный;",
            "",
            "Дата док.;N док.;Код опер;Корреспондент.Код;Корреспондент.Счет;Корреспондент.УНП;"
            "Корреспондент.Название;Номинал.Дебет;Номинал.Кредит;Назначение;",
            "Входящее сальдо  на  15.04.2024;;;;;;;0,00;5 000,00;;",
            *(
                f"{x.day:%d.%m.%Y};{x.number};1;DEMOBY2X;{x.account[:4]} {x.account[4:]};{x.unp};"
                f'"{x.name}" ООО;{_spaced(x.debit)};{_spaced(x.credit)};{x.purpose}; БЕЗ НДС;'
                for x in moved
            ),
            f"Обороты ;;;;;{debit};{credit};",
            "Исходящее сальдо ;;;;;0,00;480,00;",
            "Запрос обработан",
        ]
    )


def alfa_bank(moved):
    lines = [f"Выписка по счету {ACCOUNT};", "Код валюты: 933;", "Входящий остаток 5 000.00;", ""]
    lines += [
        "Дата операции;Номер документа;Бик банка-корр.;УНП;Номер счета;Сумма операции;"
        "Наименование корреспондента;Назначение платежа;"
    ]
    for section, total in zip(("ДЕБЕТ", "КРЕДИТ"), _sums(moved), strict=True):
        lines += [f" ; ; ; ; ;{section}; ; ;"]
        lines += [
            f"{x.day:%d.%m.%Y};{x.number};DEMOBY2X;{x.unp};{x.account};{_spaced(x.amount, '.')};"
            f"{x.name};{' '.join(_cut(x.purpose, 30))};"
            for x in moved
            if x.is_debit == (section == "ДЕБЕТ")
        ]
        lines += [f"ИТОГО ОБОРОТ ПО {section}У; ; ; ; ;{_spaced(total, '.')}; ; ;"]
    return _saved([*lines, "ИСХОДЯЩИЙ ОСТАТОК; ; ; ; ;480.00; ; ;"])


def belagroprombank(moved):
    debit, credit = map(_spaced, _sums(moved))
    return _saved(
        [
            f";Выписка по счету №{ACCOUNT};",
            "Код валюты: BYN;",
            "Код банка;Счет-корреспондент;Номер документа;Обороты: дебет;Обороты: кредит;"
            "В эквиваленте;Дата операции;Назначение;Наименование контрагента;УНП контрагента;",
            *(
                f'DEMOBY2X;="{x.account}";="{x.number}";{x.debit or ""};{x.credit or ""};'
                f"{x.amount};{x.day:%d.%m.%Y};{x.purpose};{x.name};{x.unp};"
                for x in moved
            ),
            f"Итого оборотов;;;{debit};{credit};;;;;",
        ]
    )


def other_table(moved):
    titles = ["Дата", "№ док.", "Счет получателя", "УНП", "Расход, BYN", "Приход, BYN", "Описание"]
    rows = [
        [x.day, x.number, x.account, x.unp, float(x.debit), float(x.credit), x.purpose.lower()]
        for x in moved
    ]
    return xlsx({"Выписка": [titles, *rows, ["Итого", "", "", "", *map(float, _sums(moved))]]})


MESSAGES = {
    "052": ("BkToCstmrAcctRpt", "Rpt"),
    "053": ("BkToCstmrStmt", "Stmt"),
    "054": ("BkToCstmrDbtCdtNtfctn", "Ntfctn"),
}


def camt(moved, message="053", version=8):
    debit, credit = _sums(moved)
    entries = [tag("TxsSummry", tag("TtlCdtNtries/Sum", credit) + tag("TtlDbtNtries/Sum", debit))]
    for x in moved:
        role, side = ("Cdtr", "DBIT") if x.is_debit else ("Dbtr", "CRDT")
        party = tag("Nm", x.name) + tag("Id/OrgId/Othr/Id", x.unp and f"INN{x.unp}")
        parties = tag(f"{role}/Pty", party) + tag(f"{role}Acct/Id/IBAN", x.account)
        purpose = "".join(tag("Ustrd", part) for part in _cut(x.purpose))
        details = tag("TxDtls", tag("RltdPties", parties) + tag("RmtInf", purpose))
        entries += [bank.entry(x.amount, details, side=side, on=str(x.day), number=x.number)]
    xml = bank.camt(*entries).replace("053.001.08", f"{message}.001.{version:02}")
    for old, new in zip(MESSAGES["053"], MESSAGES[message], strict=True):
        xml = re.sub(f"(</?){old}>", rf"\1{new}>", xml)
    if version < 7:
        xml = re.sub("</?Pty>", "", xml).replace("<Cd>BOOK</Cd>", "BOOK")
    return xml.encode()


def zipped(files):
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def archive(moved):
    """A file for each day, with its signature."""
    days = sorted({x.day for x in moved})
    files = {f"{day}.txt": caret([x for x in moved if x.day == day]) for day in days}
    return zipped(files | {f"{name}.sig": b"\x30\x82\x01\x00\x06" for name in files})


LAYOUTS = {
    "caret": caret,
    "caret in currency": lambda moved: caret(moved, 600),
    "stars": stars,
    "1C": client_bank,
    "Priorbank": priorbank,
    "Alfa-Bank": alfa_bank,
    "Belagroprombank": belagroprombank,
    "other table": other_table,
    "camt.052.02": lambda moved: camt(moved, "052", 2),
    "camt.053.10": lambda moved: camt(moved, "053", 10),
    "camt.054.04": lambda moved: camt(moved, "054", 4),
    "ZIP": archive,
}
