"""A write that is sent again under its `Idempotency-Key` gets the first reply and does nothing."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.translation import gettext as _
from rest_framework.request import Request
from rest_framework.response import Response

from depository.core.refusals import Refusal
from depository.desk.models import Reply

HEADER = "Idempotency-Key"
REPLIES_KEPT = timedelta(days=7)


@transaction.atomic
def once(request: Request, write: Callable[[], Response]) -> Response:
    """The key is stored with the work, so a refusal frees it and a concurrent twin waits for it."""
    key = request.headers.get(HEADER)
    if not key:
        return write()
    data: Any = request.data
    asked = _digest([request.method, request.path, dict(data) if isinstance(data, dict) else data])
    reply, is_first = Reply.objects.get_or_create(
        token=request.auth, key=_digest(key), defaults={"request": asked}
    )
    if is_first:
        response = write()
        reply.status, reply.body = response.status_code, json.dumps(response.data)
        reply.save()
        return response
    if reply.request != asked:
        raise Refusal("idempotency_key_reused", _("this key was used for another request"))
    return Response(json.loads(reply.body), reply.status, headers={"Idempotent-Replay": "true"})


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=_contents).encode()).hexdigest()


def _contents(file: UploadedFile) -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return digest.hexdigest()
