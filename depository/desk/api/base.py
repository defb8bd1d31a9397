"""What every endpoint shares."""

from collections.abc import Callable
from typing import Any

import django_filters
from django import forms
from django.conf import settings
from django.core.cache import cache
from django.db import models
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from rest_framework import exceptions, pagination, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.models import Channel
from depository.core.refusals import Refusal
from depository.desk.api import idempotency

LARGEST_JSON = 1024 * 1024
LARGEST_UPLOAD = 101 * 1024 * 1024


class Pages(pagination.CursorPagination):
    ordering = "id"
    page_size, max_page_size, page_size_query_param = 100, 1000, "limit"

    def decode_cursor(self, request: Request) -> Any:
        cursor: Any = super().decode_cursor(request)
        position = cursor and cursor.position
        if position is not None and not (
            position.isascii() and position.isdigit() and len(position) < 19
        ):
            raise exceptions.NotFound(self.invalid_cursor_message)
        return cursor


class IdFilter(django_filters.NumberFilter):
    field_class = forms.IntegerField


def filter_set(model: type[models.Model], **filters: django_filters.Filter) -> Any:
    meta = type("Meta", (), {"model": model, "fields": []})
    return type(f"{model.__name__}Filters", (django_filters.FilterSet,), {**filters, "Meta": meta})


class Records(viewsets.ReadOnlyModelViewSet):
    pagination_class = Pages
    issuer_lookup = ""  # the way from a record to its issuer, if issuers may read it
    needs: dict[str, str] = {}  # the permission of each action beyond reading
    has_personal_data = False

    @property
    def actor(self) -> Actor:
        token: Any = self.request.auth
        return Actor(Channel.API, token.user)

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        asked = request.headers.get("Accept-Language", "")[:2].lower()
        with translation.override(
            asked if asked in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE
        ):
            return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if "\0" in request.path:
            raise exceptions.NotFound
        is_upload = request.content_type.startswith("multipart/")
        size = request.headers.get("Content-Length", "")
        if size.isdecimal() and int(size) > (LARGEST_UPLOAD if is_upload else LARGEST_JSON):
            raise Refusal("too_large", str(_("the request is too large")))
        if self.has_personal_data and self.action == "list":
            self.note_reading()

    def get_object(self) -> Any:
        record = super().get_object()
        if self.has_personal_data:
            self.note_reading(record)
        return record

    def get_queryset(self) -> models.QuerySet[Any]:
        records = super().get_queryset()
        issuer_id = getattr(self.request.auth, "issuer_id", None)
        return records.filter(**{self.issuer_lookup: issuer_id}) if issuer_id else records

    def filter_queryset(self, queryset: Any) -> Any:
        return super().filter_queryset(queryset) if self.action == "list" else queryset

    def note_reading(self, subject: models.Model | None = None) -> None:
        """Personal data is leaving. The trail gets it once an hour, not once a page."""
        token: Any = self.request.auth
        what = self.get_queryset().model._meta
        noted = f"api:read:{token.pk}:{what.label_lower}:{subject and subject.pk}"
        if not cache.get(noted):
            figures = [Figure(_("API token"), token), Figure(_("what"), what.verbose_name_plural)]
            figures += [Figure(_("issuer"), token.issuer)] if token.issuer_id else []
            audit.record(self.actor, _("Read through the API"), subject, figures)
            cache.set(noted, True, 3600)  # only now, or a failed record would excuse the retry

    def page_of(self, rows: Any, serializer: type[serializers.Serializer]) -> Response:
        return self.get_paginated_response(serializer(self.paginate_queryset(rows), many=True).data)

    def parameters(self, serializer: type[serializers.Serializer]) -> dict[str, Any]:
        query = serializer(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        return query.validated_data

    def write(
        self,
        reader: type[serializers.Serializer],
        operation: Callable[..., models.Model],
        status: int = 201,
        writer: type[serializers.Serializer] | None = None,
    ) -> Response:
        """Reads the body, calls `operation(actor, **values)`, and answers with its record."""

        def carry_out() -> Response:
            body = reader(data=self.request.data, partial=self.request.method == "PATCH")
            body.is_valid(raise_exception=True)
            if unknown := sorted(set(self.request.data) - set(body.fields)):
                # A misspelt key that was passed over would lose what it says.
                raise exceptions.ValidationError(
                    {ascii(unknown[0])[1:-1]: _("there is no such field")}
                )
            record = operation(self.actor, **body.validated_data)
            record.refresh_from_db()
            return Response((writer or self.get_serializer_class())(record).data, status)

        return idempotency.once(self.request, carry_out)
