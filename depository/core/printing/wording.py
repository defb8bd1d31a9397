"""All the text of a form outside its tables, as both writers print it."""

from collections.abc import Iterable
from typing import Any

from django.utils import timezone
from django.utils.text import capfirst

from depository.core.display import show
from depository.core.models import Office
from depository.core.printing.form import Fact, Form

DEMO_NOTICE = "Образец: данные вымышлены"
NO_ROWS = "Записей нет."


def wording(form: Form) -> dict[str, Any]:
    office = Office.get()
    demo = [DEMO_NOTICE] if office.is_demo else []
    return {
        "office": office.name if form.letterhead else "",
        "office_details": _details(office) if form.letterhead else [],
        "addressee": _filled(form.addressee),
        "title": str(form.title),
        "number": f"№ {form.number} от {show(form.date)}",
        "subtitle": str(form.subtitle),
        "marks": demo + _filled(form.marks),
        "facts": _pairs(form.facts),
        "paragraphs": _filled(form.paragraphs),
        "footer": " · ".join(_filled([form.footer, *demo])),
        "name": str(form),
        "printed": f"Сформировано {show(timezone.now())}",
    }


def closing_wording(form: Form) -> dict[str, Any]:
    """What follows the tables. Ask for it after reading them."""
    return {
        "totals": _pairs(form.totals() if callable(form.totals) else form.totals),
        "notes": _filled(form.notes),
        "signatures": [vars(signature) for signature in form.signatures],
    }


def _details(office: Office) -> list[str]:
    lines = [
        [("", office.address), ("тел. ", office.phone)],
        [("УНП ", office.unp), ("код депозитария ", office.code), ("", office.licence)],
    ]
    return _filled(" · ".join(label + value for label, value in line if value) for line in lines)


def _filled(texts: Iterable[object]) -> list[str]:
    return [str(text) for text in texts if text]


def _pairs(facts: Iterable[Fact]) -> list[list[str]]:
    return [[str(capfirst(label)), text] for label, value in facts if (text := show(value))]
