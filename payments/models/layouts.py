from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _


class Content(models.TextChoices):
    """What a column of a list of payees holds."""

    ROW = "row", _("row number")
    PAYEE = "payee", _("payee's name or full name")
    SURNAME = "surname", _("surname, or a company's name")
    FIRST_NAME = "first_name", _("first name")
    PATRONYMIC = "patronymic", _("patronymic")
    IBAN = "iban", _("payee's account (IBAN)")
    BIC = "bic", _("BIC of the payee's bank")
    UNP = "unp", _("payee's UNP")
    PERSONAL_ID = "personal_id", _("payee's personal number")
    COUNTRY = "country", _("payee's country")
    DEPO_ACCOUNT = "depo_account", _("depo account")
    AMOUNT = "amount", _("amount")
    KOPECKS = "kopecks", _("amount in kopecks or cents")
    CURRENCY = "currency", _("currency, in letters")
    CURRENCY_NUMBER = "currency_number", _("currency, in digits")
    DATE = "date", _("payment date")
    PURPOSE = "purpose", _("purpose of payment")
    CATEGORY = "category", _("purpose category")
    CODE = "code", _("purpose code")
    REFERENCE = "reference", _("payment's reference")
    BATCH = "batch", _("batch's number")
    PAYER = "payer", _("payer's name")
    PAYER_UNP = "payer_unp", _("payer's UNP")
    PAYER_IBAN = "payer_iban", _("payer's account (IBAN)")
    PAYER_BIC = "payer_bic", _("BIC of the payer's bank")
    TEXT = "text", _("fixed text, or empty")


class LayoutColumn(NamedTuple):
    content: str
    heading: str = ""
    text: str = ""  # for `Content.TEXT`


class PayeeLayout(models.Model):
    """A bank's own form of a list of payees, which it takes in place of pain.001."""

    class Format(models.TextChoices):
        CSV = "csv", _("text with separators (CSV)")
        XLSX = "xlsx", _("Excel workbook (XLSX)")

    class Separator(models.TextChoices):
        SEMICOLON = "semicolon", _("semicolon")
        COMMA = "comma", _("comma")
        TAB = "tab", _("tab")
        BAR = "bar", _("vertical bar")

    class Quoting(models.TextChoices):
        WHERE_NEEDED = "needed", _("around a value that has a separator or a quotation mark")
        ALWAYS = "always", _("around every value")
        NEVER = "never", _("never: a separator inside a value becomes a space")

    class Encoding(models.TextChoices):
        WINDOWS = "cp1251", "Windows-1251"
        UTF8 = "utf-8", "UTF-8"
        UTF8_MARKED = "utf-8-sig", _("UTF-8 with BOM")
        DOS = "cp866", "DOS (CP866)"

    class DecimalMark(models.TextChoices):
        COMMA = "comma", "1234,50"
        POINT = "point", "1234.50"

    class DateForm(models.TextChoices):
        POINTS = "dd.mm.yyyy", "31.12.2026"
        SHORT = "dd.mm.yy", "31.12.26"
        SLASHES = "dd/mm/yyyy", "31/12/2026"
        ISO = "yyyy-mm-dd", "2026-12-31"
        YEAR_FIRST = "yyyymmdd", "20261231"
        DAY_FIRST = "ddmmyyyy", "31122026"

    name = models.CharField(_("layout's name"), max_length=100, unique=True)
    format = models.CharField(_("kind of file"), max_length=4, choices=Format, default=Format.CSV)
    has_headings = models.BooleanField(_("the first row has headings"), default=True)
    date_form = models.CharField(
        _("form of a date"), max_length=10, choices=DateForm, default=DateForm.POINTS
    )
    decimal_mark = models.CharField(
        _("form of an amount"), max_length=5, choices=DecimalMark, default=DecimalMark.COMMA
    )
    separator = models.CharField(
        _("separator"), max_length=9, choices=Separator, default=Separator.SEMICOLON
    )
    quoting = models.CharField(
        _("quotation marks"), max_length=6, choices=Quoting, default=Quoting.WHERE_NEEDED
    )
    encoding = models.CharField(
        _("encoding"), max_length=9, choices=Encoding, default=Encoding.WINDOWS
    )
    columns = models.JSONField(_("columns"), default=list)  # each a `LayoutColumn`, in order

    class Meta:
        verbose_name = _("layout of a list of payees")
        verbose_name_plural = _("layouts of lists of payees")
        default_permissions = ("view", "change")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def column_list(self) -> list[LayoutColumn]:
        return [LayoutColumn(*each) for each in self.columns]

    def has(self, *contents: Content) -> bool:
        return any(column.content in contents for column in self.column_list)


TEXT_SETTINGS = ["decimal_mark", "separator", "quoting", "encoding"]  # a workbook has none of them
SETTINGS = ["name", "format", "has_headings", "date_form", *TEXT_SETTINGS]
