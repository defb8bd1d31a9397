"""Which holder each listed account belongs to, and how the holder's details change."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from depository.core.identifiers import is_valid_personal_id
from depository.core.imports.bulk import among
from depository.core.imports.resources import Plan
from depository.core.tables.reading import Answer, countries
from depository.core.tables.reading.cells import tidy
from holders.buyers import name_key
from holders.imports.compound_cells import NON_RESIDENT
from holders.imports.former_holders import keep_present_holder, passages_to
from holders.imports.holder_rows import Listed
from holders.models import Holder
from holders.models.holders import DETAILS
from holders.succession.lineage import ended_holders, problems_if_ended
from issues.models import HolderKind

INDIVIDUAL, ENTREPRENEUR, COMPANY = (
    HolderKind[name].value for name in ("INDIVIDUAL", "ENTREPRENEUR", "COMPANY")
)
IDENTITY = ("unp", "personal_id", "kind")
BLANK = dict.fromkeys(DETAILS, "") | {"country": "BY"}
ENTREPRENEUR_FORM = re.compile(
    r"(?i)^(ИП|ІП|IP|IE)\b|[ ,(](ИП|ІП)\)?$|\b(инд\w*\.? ?предприниматель|"
    r"індывідуальны прадпрымальнік|"
    r"individual entrepreneur|sole proprietor)\b"
)
# «ИП» before a name in quotation marks is also «иностранное предприятие».
QUOTED = re.compile(r"[«\"“„]")
COMPANY_FORM = re.compile(
    r"(?i)\b([СИ]?(ООО|ЗАО|ОАО|ОДО)|OOO|OAO|"
    r"(?-i:ПАО|АО|ТОО|[А-Я]{0,3}УП|СПК|ПК|КФХ|СП|ААТ|ЗАТ|ТАА|ТДА)|"
    r"общество|предприятие|кооператив|учреждение|товарищество|объединение|хозяйство|компания|"
    r"таварыства|прадпрыемства|установа|LLC|LLP|[OC]?JSC|Ltd|Limited|Inc|PLC|GmbH|UAB|OÜ|"
    r"(?-i:SIA|AG|AB|AS|SA|BV))\b|\bsp\. ?z ?o\. ?o|\b(банк|фонд|bank) [«\"“]"
)
PERSONS_NAME = re.compile(r"[^\W\d]+([-'’][^\W\d]+)*(( |(?<=\.))[^\W\d]+([-'’][^\W\d]+)*\.?){1,4}")
NOT_A_PERSONS_DOCUMENT = re.compile(
    r"(?i)регистрац|рэгістрац|устав|выписка|ЕГР|registrat|incorporat"
)


@dataclass(slots=True, eq=False)
class Owner:
    """A holder that the file touches."""

    id: int | None  # None for a new one
    stored: Mapping[str, str]
    details: dict[str, str]  # as they will be
    listed: tuple[Listed, ...] = ()  # the accounts that have given details so far
    has_stored_account: bool = False  # among those in the file


def inferred_kind(values: Mapping[str, Any], above: str = "") -> str:
    """The kind of holder, or "" if the row does not tell. `above` is what a caption says."""
    name = values["name"]
    is_company = bool(COMPANY_FORM.search(name))
    if "personal_id" in values and "unp" not in values:
        return "" if is_company or above == COMPANY else INDIVIDUAL
    if ENTREPRENEUR_FORM.search(name):
        if is_company or QUOTED.search(name):
            return COMPANY if above == COMPANY else ""
        return ENTREPRENEUR
    if is_company:
        return "" if above == INDIVIDUAL else COMPANY
    is_person = (
        "document" in values
        and "unp" not in values
        and PERSONS_NAME.fullmatch(name)
        and not NOT_A_PERSONS_DOCUMENT.search(values["document"])
    )
    return above or (INDIVIDUAL if is_person else "")


class Owners:
    def __init__(self, plan: Plan, listed: Collection[Listed], holder_ids: Collection[int]) -> None:
        self.plan = plan
        self.by_id: dict[int, Owner] = {}
        self.new: list[Owner] = []
        self._by_unp: dict[str, Owner] = {}
        self._by_person: dict[tuple[str, str], Owner] = {}
        self._ended = set(ended_holders())
        self._passages = passages_to(holder_ids) if self._ended else {}
        self._load(holder_ids)
        self._load_by("unp", _given(listed, "unp"))
        personal_ids = _given(listed, "personal_id")
        if any("kind" in each.values and "personal_id" not in each.values for each in listed):
            # A change of kind alone may make a holder another's double.
            personal_ids |= {personal_id for personal_id, _kind in self._by_person}
        self._load_by("personal_id", personal_ids)

    def _load_by(self, key: str, wanted: Collection[str]) -> None:
        # The indexes of both numbers leave out holders that have none, and so must the query.
        holders = Holder.objects.exclude(**{key: ""})
        for batch in among(wanted):
            found = holders.filter(**{f"{key}__in": batch}).values_list("id", flat=True)
            self._load([holder_id for holder_id in found if holder_id not in self.by_id])

    def _load(self, holder_ids: Collection[int]) -> None:
        for batch in among(holder_ids):
            for holder_id, *row in Holder.objects.filter(id__in=batch).values_list("id", *DETAILS):
                stored = dict(zip(DETAILS, row, strict=True))
                owner = self.by_id[holder_id] = Owner(holder_id, stored, dict(stored))
                self._index(owner, stored["unp"], stored["personal_id"], stored["kind"])

    def _index(
        self, owner: Owner, unp: str, personal_id: str, kind: str
    ) -> list[tuple[str, Owner]]:
        """Notes the owner's numbers. Returns those that are another's, with that other."""
        taken = []
        if unp and (other := self._by_unp.setdefault(unp, owner)) is not owner:
            taken.append(("unp", other))
        if (
            personal_id
            and (other := self._by_person.setdefault((personal_id, kind), owner)) is not owner
        ):
            taken.append(("personal_id", other))
        return taken

    def of_stored_account(
        self, listed: Listed, holder_id: int, account_id: int = 0
    ) -> Owner | None:
        owner = self.by_id[holder_id]
        owner.has_stored_account = True
        passages = self._passages.get(account_id, ())
        if not keep_present_holder(self.plan, listed, owner.stored, passages):
            return None
        return self._claim(owner, listed)

    def of_new_account(self, listed: Listed) -> Owner | None:
        """The holder with the row's UNP or personal number, or a new one. None after an error."""
        values = listed.values
        owner = self._by_unp.get(values.get("unp", ""))
        kind = (
            values.get("kind")
            or (owner and owner.details["kind"])
            or inferred_kind(values, listed.kind_above)
        )
        if not kind:
            message = _(
                "the row does not tell the kind of holder; write individual, entrepreneur or "
                "company"
            )
            self.plan.ask("missing_value", message, listed.row, "kind", Answer.constant("kind"))
            return None
        owner = owner or self._by_person.get((values.get("personal_id", ""), kind))
        if owner is None:
            owner = Owner(None, {}, BLANK | {"kind": kind})
            self.new.append(owner)
            self._warn_of_address(listed)
            self._warn_of_kind(listed, kind)
        elif owner.id and not owner.has_stored_account and not self._agrees(owner, listed):
            return None
        return self._claim(owner, listed)

    def _warn_of_address(self, listed: Listed) -> None:
        """An address abroad proves nothing, but the default country may then be wrong."""
        if "country" in listed.values or "resident" in listed.values:
            return
        if (abroad := countries.country_in(listed.values.get("address", ""))) not in ("", "BY"):
            message = _("no country is given, so it will be BY, though the address is in %(code)s")
            self.plan.warn("country_assumed", message % {"code": abroad}, listed.row, "address")
            self.plan.reading.unconfirmed.append(self.plan.reading.warnings[-1])

    def _warn_of_kind(self, listed: Listed, kind: str) -> None:
        """A personal number alone means an individual, even where the name says «ИП»."""
        given = listed.values
        if kind == INDIVIDUAL and "kind" not in given and ENTREPRENEUR_FORM.search(given["name"]):
            message = _(
                "the name is an entrepreneur's, but with no UNP the holder is an individual"
            )
            self.plan.warn("kind_assumed", message, listed.row, "kind")
            self.plan.reading.unconfirmed.append(self.plan.reading.warnings[-1])

    def _claim(self, owner: Owner, listed: Listed) -> Owner | None:
        numbers = [listed.values.get(key) or owner.details[key] for key in IDENTITY]
        for key, other in self._index(owner, *numbers):
            message = _(
                "this number belongs to another holder, %(name)s; check it against the document"
            )
            self.plan.error("bad_value", message % {"name": other.details["name"]}, listed.row, key)
            return None
        owner.details["name"] = owner.details["name"] or listed.values["name"]
        return owner

    def _agrees(self, owner: Owner, listed: Listed) -> bool:
        """A new account joins a stored holder only if nothing says that it is somebody else's."""
        if owner.id in self._ended:
            for problem in problems_if_ended(Holder.objects.get(pk=owner.id or 0)):
                self.plan.error(problem.code, problem.message, listed.row)
            return False
        message = _(
            "the holder with this UNP or personal number is on record with “%(stored)s”, not"
            " “%(given)s”; correct the row, or change the holder's details first"
        )
        for key in ("name", *IDENTITY):
            stored, given = owner.stored[key], listed.values.get(key)
            if stored and given and not _are_alike(key, stored, given):
                facts = {"stored": _shown(key, stored), "given": _shown(key, given)}
                self.plan.error(_conflict_code(key), message % facts, listed.row, key)
                return False
        return True

    def take_details(self, owner: Owner, listed: Listed) -> dict[str, str]:
        """Gives the owner the row's details. Returns the old values of those that change."""
        values, old = listed.values, {}
        details, stored = owner.details, owner.stored
        for key in DETAILS:
            if key not in values or (owner.listed and self._was_given(owner, listed, key)):
                continue
            if key not in stored:
                details[key] = values[key]
            elif stored[key] == values[key]:
                values[key] = stored[key]  # a large import cannot afford two copies of each text
            elif tidy(stored[key]) != values[key]:
                details[key], old[key] = values[key], stored[key]
        if not owner.listed or any(
            key in values and not _first_giving(owner, key) for key in DETAILS
        ):
            owner.listed += (listed,)
        if values.get("resident") == NON_RESIDENT and owner.details["country"] == "BY":
            message = _("the holder is a non-resident, and the row does not name the country")
            self.plan.ask(
                "missing_value", message, listed.row, "country", Answer.constant("country")
            )
        self._warn(listed, old)
        return old

    def _was_given(self, owner: Owner, listed: Listed, key: str) -> bool:
        """Whether an earlier row gave this detail of the same holder. The earlier one stands."""
        earlier = _first_giving(owner, key)
        if earlier and not _are_alike(key, earlier.values[key], listed.values[key]):
            facts = {"row": earlier.row, "other": _shown(key, earlier.values[key])}
            if key in ("name", *IDENTITY):
                message = _(
                    "row %(row)s is of the same holder, but has “%(other)s”; make them agree"
                )
                self.plan.error(_conflict_code(key), message % facts, listed.row, key)
            else:
                message = _("row %(row)s is of the same holder and has “%(other)s”, which is kept")
                self.plan.warn("details_differ", message % facts, listed.row, key)
        return earlier is not None

    def _warn(self, listed: Listed, old: Mapping[str, str]) -> None:
        values = listed.values
        if "personal_id" in values and not is_valid_personal_id(values["personal_id"]):
            message = _(
                "%(number)s fails its check and is kept as typed; compare it with the document"
            )
            self.plan.warn(
                "bad_personal_id",
                message % {"number": values["personal_id"]},
                listed.row,
                "personal_id",
            )
        for key in ("name", *IDENTITY) if old else ():
            if old.get(key) and not _are_alike(key, old[key], values[key]):
                message = _("“%(old)s” becomes “%(new)s”; make sure that it is the same holder")
                facts = {"old": _shown(key, old[key]), "new": _shown(key, values[key])}
                self.plan.warn("holder_changed", message % facts, listed.row, key)


def _given(listed: Collection[Listed], key: str) -> set[str]:
    return {each.values[key] for each in listed if key in each.values}


def _first_giving(owner: Owner, key: str) -> Listed | None:
    return next((each for each in owner.listed if key in each.values), None)


def _are_alike(key: str, one: str, other: str) -> bool:
    return one == other or (key == "name" and name_key(one) == name_key(other))


def _shown(key: str, value: str) -> str:
    return str(HolderKind(value).label) if key == "kind" else value


def _conflict_code(key: str) -> str:
    return "name_conflict" if key == "name" else "bad_value"
