"""A new issue's draft is kept from its first page on, so that it can be finished later."""

import uuid
from pathlib import PurePath
from typing import Any

from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from issues.decisions.files import text_of
from issues.decisions.reading import read_decision
from issues.models import IssueDraft

State = IssueDraft.State


@transaction.atomic
def start_draft(actor: Actor, decision: File | None) -> IssueDraft:
    draft = IssueDraft(author=actor.user, saved_at=actor.now)
    if decision is not None:
        draft.source = "".join(filter(str.isprintable, PurePath(decision.name or "").name))[-200:]
        draft.findings = read_decision(text_of(decision, draft.source), draft.source).packed()
        try:
            draft.file.save(f"decisions/{uuid.uuid4().hex}", decision, save=False)
        except OSError as error:
            message = _("the file could not be stored; ask the administrator to check the disk")
            raise Refusal("storage_failed", str(message)) from error
    draft.save()
    audit.record(actor, _("Draft started"), draft, [Figure(_("file"), draft.source or None)])
    return draft


@transaction.atomic
def keep_draft(actor: Actor, draft: IssueDraft, typed: dict[str, Any]) -> None:
    lock_open(draft)
    draft.typed, draft.code, draft.saved_at = typed, typed.get("code", "").strip()[:40], actor.now
    draft.save()


@transaction.atomic
def discard_draft(actor: Actor, draft: IssueDraft) -> None:
    lock_open(draft)
    audit.save(actor, _("Draft discarded"), draft, {"state": State.DISCARDED})


def lock_open(draft: IssueDraft) -> None:
    draft.refresh_from_db(from_queryset=IssueDraft.objects.select_for_update())
    if not draft.is_open:
        raise Refusal("wrong_state", str(_("this draft has already been sent or discarded")))
