"""The steps of a takeover. Each only keeps what the clerk gave, so the path can be resumed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import PurePath
from typing import IO

from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.dates import date_problems
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.imports import files
from depository.core.names import on_one_line
from depository.core.refusals import Problem, Refusal, refuse_if_any
from depository.core.tables.reading import Choices
from holders import service
from issues.bonds.schedule import Period
from issues.drafts import start_draft
from issues.models import IssueDraft
from issues.pricing import schedule_in
from issues.terms.reading import decode_terms
from issues.terms.storing import checked_terms
from issues.terms.writing import as_text
from payments.models import Payer, Takeover, TakeoverFile
from payments.settlement.payers import set_payer_account
from payments.takeover import package
from payments.takeover.carrying_out import twin_problems
from payments.takeover.checking import lock_open, queue_check

Step = Takeover.Step
HOLDERS, OWED, RATES = "holders", "owed", "rates"  # kinds of import


@transaction.atomic
def start(actor: Actor, file: File | None) -> Takeover:
    """`file` is a decision, a terms file or a handover's package. With none, terms are typed."""
    takeover = Takeover.objects.create(author=actor.user, saved_at=actor.now)
    audit.record(actor, _("Takeover started"), takeover)
    give_terms(actor, takeover, file)
    return takeover


def give_terms(actor: Actor, takeover: Takeover, file: File | None) -> None:
    with _changing(actor, takeover, None):
        _end_draft(takeover)
        takeover.draft, takeover.manifest, takeover.terms = None, {}, ""
        takeover.done = [step for step in takeover.done if step in (Step.HOLDERS, Step.OWED)]
        takeover.source = on_one_line(PurePath(file.name or "").name)[-200:] if file else ""
        suffix = PurePath(takeover.source).suffix.lower()
        if file and suffix == ".zip":
            with files.copy_of(file, takeover.source) as copy, copy.path.open("rb") as archive:
                _unpack(takeover, package.Package(archive, takeover.source))
            takeover.manifest["sha256"] = copy.sha256
        elif file and suffix == ".toml":
            _take_terms(takeover, decode_terms(file, takeover.source))
        else:
            takeover.draft = start_draft(actor, file)


def follow_draft(actor: Actor, draft: IssueDraft, text: str) -> None:
    takeover = Takeover.objects.get(draft=draft)
    with _changing(actor, takeover, Step.TERMS):
        _take_terms(takeover, text)


def reopen_draft(actor: Actor, takeover: Takeover) -> IssueDraft:
    """The later steps keep their answers, but must be looked at again."""
    with _changing(actor, takeover, None):
        assert takeover.draft
        takeover.done = [step for step in takeover.done if step in (Step.HOLDERS, Step.OWED)]
        takeover.draft.state = IssueDraft.State.OPEN
        takeover.draft.save(update_fields=["state"])
    return takeover.draft


def give_numbers(actor: Actor, takeover: Takeover, ground: str, **numbers: str) -> None:
    """`numbers` are the issue's `code`, `registration_number`, `isin` and `issuer_account`."""
    with _changing(actor, takeover, Step.NUMBERS):
        terms = checked_terms(takeover.terms)
        for name, value in numbers.items():
            setattr(terms.issue, name, value)
        takeover.terms, takeover.code, takeover.ground = as_text(terms), terms.issue.code, ground
        refuse_if_any(twin_problems(checked_terms(takeover.terms).issue, terms.issuer.unp))


def choose_first_payment(
    actor: Actor,
    takeover: Takeover,
    period: int,
    balances_on: date | None = None,
    *,
    is_paid_elsewhere: bool = False,
) -> None:
    """By default the balances are those of its record date, or today's if that is still ahead."""
    with _changing(actor, takeover, Step.FIRST_PAYMENT):
        terms = checked_terms(takeover.terms)
        schedule = schedule_in(terms)
        first = next(each for each in schedule if each.number == period)
        handed_on = takeover.manifest.get("balances_on")
        default = (
            date.fromisoformat(handed_on) if handed_on else min(first.record_date, actor.today)
        )
        day = balances_on or default
        refuse_if_any(_date_problems(takeover, first, day, terms.issue.decided_on, actor.today))
        # A package tells which payments have no list yet, and brings what is owed of the others.
        unlisted_from = takeover.manifest.get("first_period")
        unpaid = [
            each
            for each in schedule[: schedule.index(first)]
            if (each.number >= unlisted_from if unlisted_from else each.payment_date >= actor.today)
        ]
        refuse_if_any(() if is_paid_elsewhere else service.questions_about(unpaid))
        takeover.first_period, takeover.balances_on = period, day
        takeover.first_payment_on = first.payment_date
        takeover.passed_over = [each.number for each in unpaid]


def choose_payer(
    actor: Actor, takeover: Takeover, payer: str, accounts: list[dict[str, str]]
) -> None:
    """An account that is left out stays as it is on file."""
    with _changing(actor, takeover, Step.PAYER):
        for account in accounts:
            _try_account(actor, account)
        takeover.payer, takeover.accounts = payer, accounts


def give_rates(
    actor: Actor, takeover: Takeover, tables: Mapping[str, tuple[File, date | None]]
) -> None:
    """By series: a file, and the day through which it lists every change of an index."""
    with _changing(actor, takeover, Step.RATES):
        for series, (file, known_until) in tables.items():
            _attach(takeover, RATES, file, series=series, known_until=known_until)


def give_holders(actor: Actor, takeover: Takeover, file: File | None, placed: int) -> None:
    """With no file, the one given before stays."""
    with _changing(actor, takeover, Step.HOLDERS):
        if file:
            _attach(takeover, HOLDERS, file)
        elif not takeover.files.filter(kind=HOLDERS).exists():
            raise Refusal("missing_value", str(_("choose the list of holders")), field="file")
        takeover.placed = placed


def give_owed(actor: Actor, takeover: Takeover, file: File | None) -> None:
    """With no file, nothing is owed."""
    with _changing(actor, takeover, Step.OWED):
        takeover.files.filter(kind=OWED).delete()
        if file:
            _attach(takeover, OWED, file)


def choose_prefix(actor: Actor, takeover: Takeover, prefix: str) -> None:
    """It goes before each listed account number that is taken here, in both files."""
    with _changing(actor, takeover, None):
        takeover.prefix = prefix


def choose_reading(actor: Actor, file: TakeoverFile, choices: Choices) -> None:
    with _changing(actor, file.takeover, None):
        file.choices = {"sheet": choices.sheet, "columns": choices.columns, **choices.settings()}
        file.save(update_fields=["choices"])


def drop_rates(actor: Actor, file: TakeoverFile) -> None:
    with _changing(actor, file.takeover, Step.RATES):
        file.delete()


@transaction.atomic
def discard(actor: Actor, takeover: Takeover) -> None:
    lock_open(takeover)
    _end_draft(takeover)
    audit.save(actor, _("Takeover discarded"), takeover, {"state": Takeover.State.DISCARDED})


@contextmanager
def _changing(actor: Actor, takeover: Takeover, step: Takeover.Step | None) -> Iterator[None]:
    with transaction.atomic():
        lock_open(takeover)
        yield
        if step:
            takeover.done = sorted({*takeover.done, step.value})
            audit.record(actor, _("Step of a takeover saved"), takeover, [Figure(_("step"), step)])
        takeover.saved_at = actor.now
        queue_check(actor, takeover)


def _end_draft(takeover: Takeover) -> None:
    IssueDraft.objects.filter(takeover=takeover).update(state=IssueDraft.State.DISCARDED)


def _take_terms(takeover: Takeover, text: str) -> None:
    terms = checked_terms(text, takeover.source)
    takeover.terms, takeover.code = as_text(terms), terms.issue.code
    takeover.done = [*takeover.done, Step.TERMS.value]
    if not package.series_of(terms.issue):
        takeover.done.append(Step.RATES.value)


def _unpack(takeover: Takeover, received: package.Package) -> None:
    with received.copy(package.TERMS) as copy, copy.path.open("rb") as file:
        _take_terms(takeover, decode_terms(file, copy.name))
    takeover.manifest = manifest = received.manifest
    takeover.first_period, takeover.placed = manifest["first_period"], manifest["placed"]
    takeover.ground, takeover.accounts = manifest["ground"][:300], manifest["accounts"]
    takeover.payer = manifest["payer"] if manifest["payer"] in Payer.values else ""
    takeover.files.all().delete()
    roles = [(package.HOLDERS, HOLDERS, ""), (package.OWED, OWED, "")]
    for series in package.series_of(checked_terms(takeover.terms).issue):
        roles.append((package.rates_name(series), RATES, series))
    for name, kind, series in roles:
        if received.has(name) or kind == HOLDERS:
            with received.copy(name) as copy:
                _keep(takeover, kind, copy, series, received.known_until(series))
    takeover.done = [Step.TERMS.value, Step.RATES.value, Step.HOLDERS.value, Step.OWED.value]


def _attach(
    takeover: Takeover,
    kind: str,
    file: IO[bytes],
    series: str = "",
    known_until: date | None = None,
) -> None:
    with files.copy_of(file, PurePath(file.name).name) as copy:
        _keep(takeover, kind, copy, series, known_until)


def _keep(
    takeover: Takeover, kind: str, copy: files.Copy, series: str, known_until: date | None
) -> None:
    takeover.files.filter(kind=kind, series=series).delete()
    file = takeover.files.create(
        kind=kind, series=series, known_until=known_until, name=copy.name, sha256=copy.sha256
    )
    copy.keep_as(file.stored_as)


def _date_problems(
    takeover: Takeover, first: Period, day: date, decided_on: date, today: date
) -> Iterator[Problem]:
    yield from date_problems(day, "balances_on", earliest=decided_on, today=today)
    if first.number < takeover.manifest.get("first_period", 0):
        message = _(
            "the previous depositary has listed this payment; its package holds what is owed"
        )
        yield Problem("already_paid", str(message), field="period")
    elif day > first.record_date:
        message = _(
            "the balances must be dated no later than %(day)s, this payment's record date; ask the"
            " previous depositary for that day's register"
        )
        facts = {"day": show(first.record_date)}
        yield Problem("before_opening", message % facts, field="balances_on")


def _try_account(actor: Actor, account: dict[str, str]) -> None:
    try:
        with transaction.atomic():
            set_payer_account(actor, issuer=None, **account)
            transaction.set_rollback(True)
    except Refusal as refusal:
        raise Refusal.of(
            replace(each, field=f"{each.field}_{account['currency']}") for each in refusal.problems
        ) from refusal
