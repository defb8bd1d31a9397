"""Which issue a file's words speak of: by code, registration number, ISIN, or issuer and number."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from depository.core.names import fold, in_latin
from depository.core.refusals import Refusal
from depository.core.tables.reading import Topic
from depository.core.tables.reading.topics import Values, differing, is_no, lowered
from issues.models import Issue

ISSUE = pgettext_lazy("of bonds", "issue")
ABOUT_BONDS = re.compile(
    r"выпуск|вып\.|облигац|аблігац|эмитент|эмітэнт|эмисси|бумаг|issue|bond|isin|^реестр владельцев"
)
# The depositary that made the file is not the issuer.
DEPOSITARY = re.compile(
    r"(?i)депозитари\w+ эмитента:?( \w+ [«\"“„][^»\"”“]+)?|\w+ [«\"“„][^«»\"”“]*депозитари"
)
MAY_NAME_ONE = re.compile(r"выпуск|вып\.|issue|[^\W\d]{3}-\d{1,3}\b")
# What is true of any issue.
GENERIC = re.compile(
    r"\b(облигаци|аблігацы|bond|именн|процентн|дисконтн|бездокумент|корпоратив|валютн|ценн|бумаг|"
    r"конвертир|обеспеч|необеспеч|сери|выпуск)\w*"
)
ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx".split()  # noqa: SIM905
ISIN = r"\b[A-Z]{2}[A-Z0-9]{9}\d\b"
REGISTRATION_NUMBER = r"\b\d-\d{3}-\d\d-\d{4,5}\b|\bBCSE-\d{4,}\b"
CODE = re.compile(r"(?i:выпуск\w*|облигаци\w+|issue|bonds?)\W{1,4}([A-ZА-Я]{3,}-\d{1,3})\b")
ISSUER = re.compile(
    r"(?i:эм[иі]т[еэ]нт\w*|issuer|облигаци\w+|аблігацы\w+|выпуск[ау]?)[:\s]+"
    r"(?:[A-ZА-Я]{2,5}|(?i:\w+ (?:\w+ ){0,3}(?:обществ\w+|предприяти\w+))) [«\"“„]([^»\"”“]+)|"
    r"^(?i:(?:наименование )?эм[иі]т[еэ]нта?|issuer):? (?=.*\b[A-ZА-Я]{3}\b)(\w{3}.*)"
)
NUMBER = re.compile(
    r"(?<![\w./-])(\d{1,3})(?:-?(?:[ое]?г[оа]|[ыио]?й|[ое]?му|ы|rd|th|st|nd))? "
    r"(?:выпуск|вып\.|issue)|"
    r"(?:(?:выпуск\w*|issue)(?: облигаций)?:? ?(?:№|no?\.?|#)|(?:^|номер )выпуска?:?|выпуск:?|"
    r"^issue:?|выпуск облигаций:|вып\. ?№?|эмиссия №|облигации серии) ?(\d{1,3})(?!\d|[./-]\d| шт)"
)
ORDINALS = (
    "перв|перш|first", "втор|друг|second", "трет|трэц|third", "четверт|чацверт|fourth", "пят|fifth",
    "шест|шост|sixth", "седьм|сем|seventh", "восьм|eighth", "девят|дзявят|ninth",
    "десят|дзясят|tenth", "одиннадцат", "двенадцат", "тринадцат", "четырнадцат", "пятнадцат",
    "шестнадцат", "семнадцат", "восемнадцат", "девятнадцат", "двадцат",
)  # fmt: skip
TENS = {"двадцать": 20, "тридцать": 30, "сорок": 40}
ORDINAL = re.compile(rf"\b(?:({'|'.join(TENS)}) )?(\w+) (?:выпуск|issue)|выпуск:? (\w+)$")
ENDINGS = "(?:ь?[ое]го|ь?[ое]му|[ыио]й|[ая]га|[ыі])?"
COLUMN_TITLE = (
    r"^(?!.*(дата|год|валют|объем|счет|унп|номинал|кол|остат|вид\b|тип\b|срок|адрес|нов|date|new))"
    r"(.*(выпуск|\bвып\b|эмисси|isin|issue\b|ценная бумага|(наименование|код) (цб|ценн|облиг)|"
    r"серия облиг)|(цб|бумага|облигация|инструмент|security|bond)$)"
)
OF_SHARES = r"(?:реестр|список) (?:акционеров|владельцев акций)"
ISSUER_TITLE = r"^(наименование |код )?(эм[иі]т[еэ]нта?|issuer( name)?)$"


def _spaced(name: str) -> str:
    """A pattern of the name, whatever stands between its words and numbers."""
    return r"[\W_]{0,3}".join(re.findall(r"[^\W\d_]+|\d+", name))


def _identifiers(issue: Issue) -> list[str]:
    return [each for each in (issue.code, issue.registration_number, issue.isin) if len(each) > 2]


def _numbers(text: str) -> Iterator[int]:
    for found in re.finditer(r"\b([ivx]+)(?:-\w+)? выпуск|выпуск ([ivx]+)\b", text):
        if (numeral := found[1] or found[2]) in ROMAN:
            yield ROMAN.index(numeral) + 1
    for found in NUMBER.finditer(text):
        yield int(found[1] or found[2])
    for found in ORDINAL.finditer(text):
        for number, spellings in enumerate(ORDINALS, 1):
            if re.fullmatch(f"({spellings}){ENDINGS}", found[2] or found[3]):
                yield number + TENS.get(found[1], 0)


class IssueNames:
    """`expected` is the issue that the file is imported for, if there is one."""

    def __init__(self, expected: Issue | None = None) -> None:
        self.expected = expected
        self.issues = list(Issue.objects.select_related("issuer").order_by("code"))
        self.identifiers = {
            issue.code: re.compile(rf"(?<!\w)({spellings})(?!\w|[-.]\d)")
            for issue in self.issues
            if (spellings := "|".join(_spaced(fold(each)) for each in _identifiers(issue)))
        }
        self.issuers = {issue.code: _issuer_pattern(issue) for issue in self.issues}

    def named_in(self, text: str, near: Issue | None = None) -> list[str]:
        """The codes of the issues that the text names. One that is not ours is given as typed.

        A bare number is that of an issue by the issuer of `near`.
        """
        text = DEPOSITARY.sub(" ", text)
        plain, small = f"{fold(text)}\n{fold(in_latin(text))}", lowered(text)
        if codes := [code for code, name in self.identifiers.items() if name.search(plain)]:
            return codes
        is_about_bonds = ABOUT_BONDS.search(small)
        if is_about_bonds and (unknown := self._unknown_identifier(text)):
            return [unknown]
        numbers, candidates = set(_numbers(small)), []
        for issue in self.issues:
            found = self.issuers[issue.code].search(plain)
            if found and (is_about_bonds or found[0].endswith(f"-{found['number']}")):
                candidates.append(issue)
                numbers |= {int(found["number"])} if found["number"] else set()
        if not candidates and (issuer := ISSUER.search(text)):
            return [issuer[1] or issuer[2]]
        if numbers:
            kin = [each for each in self.issues if near and each.issuer_id == near.issuer_id]
            return self._numbered(candidates or kin, numbers)
        if candidates and self.expected:
            return [
                self.expected.code if self.expected in candidates else str(candidates[0].issuer)
            ]
        return []

    def _unknown_identifier(self, text: str) -> str:
        """An ISIN or a registration number proves nothing against an issue that has none."""
        issue = self.expected
        patterns = [ISIN] * (not issue or bool(issue.isin))
        patterns += [REGISTRATION_NUMBER] * (not issue or bool(issue.registration_number))
        # «USD-3» is a way to call an issue, whoever its issuer is.
        if (found := CODE.search(text)) and not (
            issue and found[1] == f"{issue.currency}-{issue.number}"
        ):
            return found[1]
        return next((found[0] for each in patterns if (found := re.search(each, text))), "")

    def _numbered(self, candidates: list[Issue], numbers: Collection[int]) -> list[str]:
        issues = candidates or ([self.expected] if self.expected else [])
        return [
            next((each.code for each in issues if each.number == number), f"№ {number}")
            for number in sorted(numbers)
            if issues
        ]

    def pattern(self, besides: Collection[str] = ()) -> str:
        """Of the issues' identifiers, in lower case."""
        issues = (issue for issue in self.issues if issue.code not in besides)
        return "|".join(
            rf"{_spaced(lowered(each))}\b" for issue in issues for each in _identifiers(issue)
        )


def _issuer_pattern(issue: Issue) -> re.Pattern[str]:
    names = {
        quoted[1] if (quoted := re.search(r"[«\"“„]([^«»\"”“]+)", name)) else name
        for name in (issue.issuer.name, issue.issuer.short_name)
    }
    names |= {stem[1]} if (stem := re.fullmatch(r"(\D{3,})-\d+", issue.code)) else set()
    letters = (re.findall(r"[^\W_]", fold(x)) for name in names for x in (name, in_latin(name)))
    spellings = "|".join(sorted({r"[\W_]{0,3}".join(each) for each in letters if each})) or "(?!)"
    return re.compile(rf"(?<!\w)(?:{spellings})(?:[ -](?P<number>\d{{1,3}})(?![\w.]))?(?!\w)")


def _unidentified(names: IssueNames, word: str, texts: Sequence[str]) -> Sequence[str]:
    """Of the values that name no issue of ours: any name, and codes that differ."""
    unknown = [x for x in texts if not is_no(x) and not names.named_in(f"{word} {x.upper()}")]
    marks = [text for text in unknown if re.search(r"\w", GENERIC.sub("", text))]
    return [x for x in marks if re.search(r"\b[^\W\d]{4,}\b", GENERIC.sub("", x))] or differing(
        marks
    )


def _differing_like(pattern: str, texts: Sequence[str]) -> Sequence[str]:
    return differing([text for text in texts if re.fullmatch(pattern, text.upper())])


def _several(codes: list[str]) -> Refusal:
    message = _("several issues are named (%(codes)s), and the rows do not tell which is theirs")
    return Refusal("bad_value", message % {"codes": ", ".join(codes)})


def one_issue(issue: Issue, *related: Issue) -> Topic:
    """For a file about `issue`. It may also mention the `related` ones, as a conversion does."""
    names, ours = IssueNames(issue), [each.code for each in (issue, *related)]

    def named_by(text: str) -> list[str]:
        named = names.named_in(text)
        if related:  # a bare number may be that of either issue
            named = [each for each in named if each not in (f"№ {x.number}" for x in related)]
        return sorted({issue.code if each in ours else each for each in named})

    def states(text: str) -> Values:
        if len(named := named_by(text)) > 1:
            raise _several(named)
        return {"issue": named[0]} if named else {}

    def in_a_title(text: str) -> Values:
        if others := set(states(text).values()) - {issue.code}:
            raise Refusal("bad_value", excludes(others.pop()))
        return {}

    def excludes(named: str) -> str:
        message = _("the issue is %(named)s, not %(code)s")
        return message % {"named": named, "code": issue.code} if named != issue.code else ""

    def names_another(word: str, text: str) -> bool:
        return not set(names.named_in(f"{word} {text.upper()}")) <= set(ours)

    def remarks_on_another(text: str) -> bool:
        named = named_by(text.upper()) if MAY_NAME_ONE.search(text) else []
        return not set(named) <= {issue.code}

    return Topic(
        "issue",
        ISSUE,
        "issue",
        words="|".join(filter(None, [names.pattern(besides=ours), OF_SHARES])),
        titles=[
            (COLUMN_TITLE, partial(names_another, "выпуск")),
            (ISSUER_TITLE, partial(names_another, "эмитент")),
            (r"^(вид|тип) (цб|ценн)", lambda text: text.startswith("акци")),
            ("", remarks_on_another),
        ],
        contrasts=[
            (COLUMN_TITLE, partial(_unidentified, names, "выпуск")),
            (ISSUER_TITLE, partial(_unidentified, names, "эмитент")),
            (r"^серия$", partial(_differing_like, r"\d{1,3}")),
            (r"^дата (выпуска|эмиссии)$", differing),
            (r"рег|номер|код", partial(_differing_like, f"{ISIN}|{REGISTRATION_NUMBER}")),
        ],
        states=states,
        heads={"quantity": in_a_title},
        excludes=excludes,
    )


class _FromCaption(str):
    """An issue's code that the row itself does not give."""


def any_issue() -> Topic:
    """For a file whose rows each have an issue, in a column or else in a caption."""
    names, last = IssueNames(), None

    def states(text: str) -> Values:
        nonlocal last
        if len(named := names.named_in(text, near=last)) > 1:
            raise _several(named)
        last = next((issue for issue in names.issues if issue.code in named), last)
        return {"issue": _FromCaption(named[0])} if named else {}

    return Topic(
        "issue",
        ISSUE,
        "issue",
        words=names.pattern(),
        contrasts=[(COLUMN_TITLE, differing)],
        agrees=lambda values: not isinstance(values.get("issue"), _FromCaption),
        states=states,
        heads={"quantity": states},
    )


def issue_codes() -> dict[str, str]:
    return {code: code for code in Issue.objects.order_by("code").values_list("code", flat=True)}
