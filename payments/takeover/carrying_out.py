"""All that a takeover does, by the same operations as a clerk would use one at a time."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core import storage
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.imports import reports
from depository.core.imports.resources import CHANGED, NEW, Plan, SheetResource, kinds
from depository.core.models import Import
from depository.core.names import fold
from depository.core.refusals import Problem, Refusal, refuse_if_any
from depository.core.spool import Spool
from depository.core.tables.reading import Choices
from holders import changes
from holders.models import Account, DetailsChange
from holders.registration import register_issue
from issues.bonds.calendar import DAY
from issues.bonds.schedule import Period
from issues.models import Issue, RateSeries
from issues.pricing import schedule_in
from issues.terms.keys import Terms
from issues.terms.storing import checked_terms
from payments.models import Payer, Takeover, TakeoverFile
from payments.settlement.payers import set_payer, set_payer_account
from payments.takeover import package, renumbering, summary

Detail = DetailsChange.Detail
MOST_CHANGES_SHOWN = 50
# The summary states these itself.
_SUMMED_UP = ("partly_placed", "late_opening", "check_account")

# Imports a file with the given options, or refuses.
Importer = Callable[[TakeoverFile, type[SheetResource], dict[str, Any]], Plan]


@dataclass
class Outcome:
    issue: Issue | None = None
    figures: list[Figure] = field(default_factory=list)
    warnings: Spool[Problem] = field(default_factory=Spool)


def first_period(takeover: Takeover, terms: Terms) -> Period:
    return next(each for each in schedule_in(terms) if each.number == takeover.first_period)


def service_date(takeover: Takeover, terms: Terms) -> date:
    """After the previous record date, and early enough for a decree to move the first one back."""
    assert takeover.balances_on
    first = first_period(takeover, terms)
    printed = next(each.record for each in terms.periods if each.number == first.number)
    earlier = [x.record_date + DAY for x in schedule_in(terms) if x.record_date < first.record_date]
    return max([min(takeover.balances_on, printed), *earlier])


def twin_problems(issue: Issue, issuer_unp: str) -> Iterator[Problem]:
    """Signs that we already service the same bonds, whose payments would then be made twice."""
    others = Issue.objects.exclude(pk=issue.pk)
    if others.filter(code=issue.code).exists():
        yield Problem("bad_terms", str(_("another issue has this code")), field="code")
        return
    signs: dict[str, dict[str, Any]] = {
        name: {name: getattr(issue, name)}
        for name in ("registration_number", "isin")
        if getattr(issue, name)
    }
    # An issue that was entered with neither number is known by its decision.
    signs[""] = {"issuer__unp": issuer_unp, "number": issue.number, "decided_on": issue.decided_on}
    for name, sign in signs.items():
        if twin := others.filter(closed_on=None, **sign).first():
            message = _("we already service %(code)s under this number") % {"code": twin.code}
            yield Problem("bad_terms", message, field=name)
            return


@contextmanager
def named_copy(file: TakeoverFile) -> Iterator[Path]:
    """Under its own name, which the journal gives as the entries' ground."""
    with storage.local_copy(file.stored_as) as copy:
        folder = copy.with_name("named")
        folder.mkdir()
        name = file.name.encode()[-250:].decode(errors="ignore").strip(".") or file.kind
        yield Path(shutil.move(copy, folder / name))


def choices_of(file: TakeoverFile) -> Choices:
    return Choices(**file.choices)


def carry_out(actor: Actor, takeover: Takeover, importer: Importer, outcome: Outcome) -> None:
    """Runs inside the caller's transaction, which a check then rolls back."""
    changes.lock()
    terms, last_change = checked_terms(takeover.terms), changes.last_change_id()
    refuse_if_any(twin_problems(terms.issue, terms.issuer.unp))
    outcome.issue = issue = register_issue(
        actor,
        text=takeover.terms,
        source=takeover.source or str(takeover),
        serviced_from=service_date(takeover, terms),
        draft=takeover.draft,
        passed_over=takeover.passed_over,
    )
    details = list(_set_payer(actor, takeover, issue))
    numbers: dict[str, str] = {}
    listed: set[int | None] = set()
    for file, options in _files(takeover, issue):
        if file.kind == "holders":
            numbers = _new_numbers(actor, file, options, importer)
        plan = importer(file, renumbering.renumbered(kinds()[file.kind], numbers), options)
        outcome.warnings += (each for each in plan.warnings if each.code not in _SUMMED_UP)
        details += _file_figures(file, plan, kinds()[file.kind](actor, **options))
        if file.kind == "holders":
            refuse_if_any(_other_peoples_accounts(last_change, file))
            listed = {change.record_id for change in plan.changes}
        elif file.kind == "owed":
            refuse_if_any(_unlisted_creditors(plan, listed))
    refuse_if_any(summary.total_problems(takeover, issue))
    period = first_period(takeover, terms)
    outcome.figures = [*summary.figures(takeover, issue, period), *details]
    outcome.figures += renumbering.figures(numbers)
    outcome.figures += _changed_holders(last_change)
    of_files = outcome.warnings
    outcome.warnings = Spool(summary.warnings(takeover, issue, period, actor.today))
    outcome.warnings += of_files


def _set_payer(actor: Actor, takeover: Takeover, issue: Issue) -> Iterator[Figure]:
    set_payer(actor, issue=issue, payer=takeover.payer)
    issuer = issue.issuer if takeover.payer == Payer.ISSUER else None
    for account in takeover.accounts:
        # Other issues may be paid from the account that this one replaces.
        for each in set_payer_account.figures(issuer=issuer, **account):
            if each.old:
                label = _("replaces the payer's account on file")
                yield Figure(label, f"{account['currency']}: {show(each.old)} → {show(each.new)}")
        set_payer_account(actor, issuer=issuer, **account)


def _files(takeover: Takeover, issue: Issue) -> Iterator[tuple[TakeoverFile, dict[str, Any]]]:
    """Money owed comes last, since it needs the accounts and the rates."""
    for file in takeover.files.filter(kind="rates", series__in=package.series_of(issue)):
        stored = RateSeries.objects.filter(code=file.series).values_list("known_until", flat=True)
        known_until = max(filter(None, [file.known_until, *stored]), default=None)
        yield file, {"code": file.series, "known_until": known_until}
    yield takeover.files.get(kind="holders"), {"issue": issue, "day": takeover.balances_on}
    for file in takeover.files.filter(kind="owed"):
        yield file, {"issue": issue}


def _new_numbers(
    actor: Actor, file: TakeoverFile, options: dict[str, Any], importer: Importer
) -> dict[str, str]:
    """For the listed accounts whose numbers are taken here. The clerk must have chosen a prefix."""
    if not Account.objects.exclude(pk=options["issue"].ledger.issuer_account_id).exists():
        return {}
    kind, prefix = kinds()[file.kind], file.takeover.prefix
    with named_copy(file) as path:
        reading = kind(actor, **options).read(path, path.name, choices_of(file))
        taken = renumbering.taken_numbers(reading)
    if taken and not prefix:
        with suppress(Refusal):  # the clerk must still be shown how the file was read
            importer(file, kind, options)
        refuse_if_any(renumbering.problems(taken, file.name))
    return {number: f"{prefix}{number}" for number in taken}


def _unlisted_creditors(plan: Plan, listed: set[int | None]) -> Iterator[Problem]:
    """A number that is not on the list of holders may be that of a stranger's account here."""
    message = _(
        "this account is not on the list of holders, so the money might go to somebody else;"
        " list its holder there, with 0 bonds if they have none"
    )
    for change in plan.changes:
        if change.record_id not in listed:
            yield plan.reading.problem("unknown_account", str(message), change.row, "account")


def _file_figures(file: TakeoverFile, plan: Plan, resource: SheetResource) -> Iterator[Figure]:
    text = _("%(name)s; new rows: %(new)s, changed: %(changed)s; SHA-256 %(digest)s…")
    counts = {"new": show(plan.totals[NEW]), "changed": show(plan.totals[CHANGED])}
    facts = {"name": file.name, "digest": file.sha256[:16], **counts}
    yield Figure(resource.title, text % facts)
    read = Import(layout=reports.layout_of(plan, resource))
    for what, value in read.layout["choices_in_words"]:
        yield Figure(_("chosen by a clerk"), f"{file.name} · {what}: {value}")
    yield from (Figure(_("left out"), f"{file.name} · {x}") for x in reports.unconfirmed(read))


def _other_peoples_accounts(last_change: int, file: TakeoverFile) -> Iterator[Problem]:
    """A takeover never changes whose an account is."""
    identities = [Detail.NAME, Detail.UNP, Detail.PERSONAL_ID]
    changed = DetailsChange.objects.filter(pk__gt=last_change, detail__in=identities).exclude(
        old=""
    )
    differing = {each.holder_id: each for each in changed if fold(each.old) != fold(each.new)}
    for holder_id, change in list(differing.items())[:MOST_CHANGES_SHOWN]:
        numbers = Account.objects.filter(holder=holder_id).values_list("number", flat=True)
        message = _(
            "account %(number)s is on our books with “%(old)s”, and the file gives “%(new)s”; if it"
            " is the same holder, change their details first, or else choose another prefix for"
            " the taken numbers"
        )
        facts = {"number": show(list(numbers)), "old": change.old, "new": change.new}
        yield Problem("name_conflict", message % facts, file.name)


def _changed_holders(last_change: int) -> Iterator[Figure]:
    changed = DetailsChange.objects.filter(pk__gt=last_change).order_by("id")
    if count := changed.count():
        yield Figure(_("changes to holders already on file"), count)
    for each in changed.select_related("holder")[:MOST_CHANGES_SHOWN]:
        yield Figure(Detail(each.detail).label, f"{each.holder}: {each.old or '—'} → {each.new}")
