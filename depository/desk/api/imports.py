"""Spreadsheet imports: upload, preview, confirm."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import exceptions, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from depository.core.actors import Actor
from depository.core.imports import flow, reports
from depository.core.imports.resources import kinds
from depository.core.models import Import
from depository.core.refusals import Problem, Refusal
from depository.core.tables.reading import Answer, Choices
from depository.desk.api.base import Records
from depository.desk.api.errors import ProblemSerializer, as_data
from depository.desk.api.fields import Day, IssueCode, RecordSerializer, StateName, Text
from issues.models import Issue

KINDS = ["holders", "transfers", "rates"]
MOST_PROBLEMS = 1000


class ImportSerializer(RecordSerializer):
    state = StateName(Import.State)
    counts = serializers.DictField(child=serializers.IntegerField(), read_only=True)

    class Meta:
        model = Import
        fields = [
            "id",
            "kind",
            "name",
            "sha256",
            "state",
            "counts",
            "fingerprint",
            "needs_approval",
            "remark",
            "job",
        ]
        read_only_fields = ["job"]


class PreviewSerializer(ImportSerializer):
    problems = serializers.SerializerMethodField()
    warnings = serializers.SerializerMethodField()
    choices = serializers.SerializerMethodField(help_text="Those that would settle problems.")

    class Meta(ImportSerializer.Meta):
        fields = [*ImportSerializer.Meta.fields, "problems", "warnings", "choices"]

    def get_choices(self, record: Import) -> list[str]:
        questions = record.layout["questions"] if record.has_questions else ()
        answers = (Answer(*answer) for each in questions for answer in each["answers"])
        return [f"{each.option} {each.argument}{'…' * each.is_open}".strip() for each in answers]

    @extend_schema_field(ProblemSerializer(many=True))
    def get_problems(self, record: Import) -> list[dict[str, Any]]:
        return _problems(record, reports.ERRORS)

    @extend_schema_field(ProblemSerializer(many=True))
    def get_warnings(self, record: Import) -> list[dict[str, Any]]:
        return _problems(record, reports.WARNINGS) + _problems(record, reports.SKIPPED)


def _problems(record: Import, section: str) -> list[dict[str, Any]]:
    return [as_data(Problem(**line)) for line in reports.lines(record, section, stop=MOST_PROBLEMS)]


class UploadSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(KINDS)
    file = serializers.FileField()
    issue = IssueCode(required=False)
    date = Day(required=False, help_text="Of opening balances, or through which rates are known.")
    series = Text(30, help_text="For rates: refinancing, euribor6m or a currency.")
    choices = serializers.ListField(
        child=Text(500),
        required=False,
        max_length=200,
        help_text="The import commands' options without their dashes, such as `set scale=100`.",
    )


class ConfirmationSerializer(serializers.Serializer):
    fingerprint = Text(64, required=True, help_text="That of the preview which you have seen.")


class Imports(Records):
    """Imports. Poll a new one until it is `checked`, then confirm it."""

    queryset = Import.objects.all()
    needs = {"create": "core.change_import", "confirm": "core.change_import"}
    has_personal_data = True  # a preview's problems quote cells and stored details

    def get_serializer_class(self) -> Any:
        return ImportSerializer if self.action == "list" else PreviewSerializer

    def get_parsers(self) -> Any:
        return [*super().get_parsers(), MultiPartParser()]

    def get_queryset(self) -> QuerySet[Import]:
        user = self.request.user
        seen = [name for name, kind in kinds().items() if user.has_perm(kind.view_permission)]
        return super().get_queryset().filter(kind__in=seen)

    @extend_schema(
        request={"multipart/form-data": UploadSerializer}, responses={202: PreviewSerializer}
    )
    def create(self, request: Request) -> Response:
        def upload(
            actor: Actor,
            kind: str,
            file: UploadedFile,
            issue: Issue | None = None,
            date: date | None = None,
            series: str = "",
            choices: Sequence[str] = (),
        ) -> Import:
            self._require_right_to(kind)
            if (
                (issue and kind != "holders")
                or (series and kind != "rates")
                or (date and kind == "transfers")
            ):
                raise Refusal("bad_value", _("this kind of import does not use all these fields"))
            options: dict[str, dict[str, Any]] = {
                "holders": {"issue": issue, "day": date},
                "rates": {"code": series, "known_until": date},
            }
            chosen = Choices()
            for choice in choices:
                chosen = chosen.with_option(*choice.split(" ", 1))
            return flow.upload(
                actor,
                kinds()[kind],
                file,
                file.name or "",
                choices=chosen if choices else None,
                **options.get(kind, {}),
            )

        return self.write(UploadSerializer, upload, 202)

    @extend_schema(
        request={"application/json": ConfirmationSerializer}, responses={202: PreviewSerializer}
    )
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, **_: Any) -> Response:
        record = self.get_object()
        self._require_right_to(record.kind)

        def confirm(actor: Actor, fingerprint: str) -> Import:
            flow.confirm(actor, record, fingerprint)
            return record

        return self.write(ConfirmationSerializer, confirm, 202)

    def _require_right_to(self, kind: str) -> None:
        if not self.request.user.has_perm(kinds()[kind].permission):
            raise exceptions.PermissionDenied
