"""The one rule for holding money on encumbered bonds. The SQL and the Python both read it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from holders.models import Section
from payments.models import Hold


class SectionHold(NamedTuple):
    """Why the income and the nominal of a section's bonds are held. "" means that they are paid."""

    income: str = ""
    nominal: str = ""


HOLDS: dict[str, SectionHold] = {
    Section.ARRESTED: SectionHold(income=Hold.ARREST, nominal=Hold.ARREST),
    Section.PLEDGED: SectionHold(nominal=Hold.PLEDGE),
}
PARTS = {part for hold in HOLDS.values() for part in hold if part}


def hold_of(section: str) -> SectionHold:
    return HOLDS.get(section, SectionHold())


def section_held_for(part: str) -> str:
    """The section of the bonds whose nominal stands on a line of this part."""
    return next((name for name, hold in HOLDS.items() if hold.nominal == part), Section.FREE)


def parts_of(bonds: Mapping[str, int], main: str = "") -> Iterator[tuple[str, int, int]]:
    """Bonds by section as lines: the part, the bonds paid income, and the bonds paid nominal."""
    income, nominal = Counter({main: 0}), Counter({main: 0})
    for section, count in bonds.items():
        income[hold_of(section).income or main] += count
        nominal[hold_of(section).nominal or main] += count
    for part in dict.fromkeys([*income, *nominal]):
        if part == main or income[part] or nominal[part]:
            yield part, income[part], nominal[part]


def parts_sql(holdings: str, *, redeems: bool) -> str:
    """`parts_of` in SQL, for rows with `quantity`, `is_undisclosed` and a column for each section.

    It gives rows of (account_id, part, quantity, redeemed).
    """

    def unheld(side: str) -> str:
        return " - ".join(["quantity", *(name for name in HOLDS if getattr(HOLDS[name], side))])

    selects = [
        f"""
        SELECT account_id,
            CASE WHEN is_undisclosed THEN '{Hold.UNDISCLOSED}' ELSE '' END AS part,
            {unheld("income")} AS quantity, {unheld("nominal") if redeems else 0} AS redeemed
        FROM ({holdings}) held
        """
    ]
    for section, hold in HOLDS.items():
        for part in sorted({hold.income, hold.nominal if redeems else ""} - {""}):
            income = section if hold.income == part else 0
            nominal = section if redeems and hold.nominal == part else 0
            selects.append(
                f"SELECT account_id, '{part}', {income}, {nominal}"
                f" FROM ({holdings}) held WHERE {section} <> 0"
            )
    return " UNION ALL ".join(selects)
