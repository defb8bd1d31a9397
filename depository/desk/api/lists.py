"""Registers and payout lists, with their lines and files."""

import tempfile
from datetime import date
from typing import Any

from django.http import FileResponse, Http404
from django.shortcuts import get_object_or_404
from django_filters import BooleanFilter, CharFilter, ChoiceFilter, DateFilter
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Job
from depository.core.pages.buttons import send_file
from depository.core.tables.table import Table
from depository.core.tables.writing import WRITERS
from depository.desk.api.base import IdFilter, Records, filter_set
from depository.desk.api.fields import Amount, Day, IssueCode, RecordSerializer, text_of
from depository.desk.api.work import JobSerializer
from holders.models import Register, RegisterLine
from holders.models.holders import DETAILS
from holders.models.journal import ENCUMBERED_SECTIONS
from holders.registers import form_in_background, require_closed
from holders.tables import register_table
from issues.models import Issue
from issues.workings import in_one_text
from payments.entitlements.instalments import PORTION, Portion
from payments.entitlements.totals import due_in_all, live_lines
from payments.models import Dispatch, PayeeList, Payout, PayoutLine
from payments.tables import payout_table

FILE = {(200, "*/*"): OpenApiTypes.BINARY}


class FileQuery(serializers.Serializer):
    format = serializers.ChoiceField(["csv", "xlsx"])


class Lists(Records):
    issuer_lookup = "issue__issuer"

    def opened(self) -> Any:
        record = self.get_object()
        self.note_reading(record)
        return record

    def download(self, table: Table, record: Any) -> FileResponse:
        extension = self.parameters(FileQuery)["format"]
        file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        WRITERS[extension](table, file)
        file.seek(0)
        return send_file(self.actor, file, f"{table.title}.{extension}", record)


class RegisterSerializer(RecordSerializer):
    issue = text_of("issue.code")

    class Meta:
        model = Register
        fields = [
            "id",
            "issue",
            "date",
            "version",
            "is_current",
            "holders",
            "quantity",
            "undisclosed",
            "formed_at",
        ]


class RegisterLineSerializer(RecordSerializer):
    account = text_of("number")
    currency = text_of("bank_currency")

    class Meta:
        model = RegisterLine
        fields = [
            "account",
            *DETAILS,
            "iban",
            "bic",
            "currency",
            "quantity",
            *map(str, ENCUMBERED_SECTIONS),
        ]


class WantedRegisterSerializer(serializers.Serializer):
    issue = IssueCode()
    date = Day()


class Registers(Lists):
    """Registers of holders."""

    queryset = Register.objects.select_related("issue")
    serializer_class = RegisterSerializer
    filterset_class = filter_set(
        Register, issue=CharFilter("issue__code"), date=DateFilter(), is_current=BooleanFilter()
    )
    needs = {"create": "holders.add_register"}

    @extend_schema(request=WantedRegisterSerializer, responses={202: JobSerializer})
    def create(self, request: Request) -> Response:
        """Asks for a register, which seals the issue through its date. Poll the job for it."""

        def ask(actor: Actor, issue: Issue, date: date) -> Job:
            require_closed(actor, date)
            return form_in_background.enqueue(
                actor, f"{issue.code} {show(date)}", issue=issue, day=date
            )

        return self.write(WantedRegisterSerializer, ask, 202, JobSerializer)

    @extend_schema(responses=RegisterLineSerializer(many=True), filters=False)
    @action(detail=True)
    def lines(self, request: Request, **_: Any) -> Response:
        return self.page_of(self.opened().lines.all(), RegisterLineSerializer)

    @extend_schema(parameters=[FileQuery], responses=FILE)
    @action(detail=True)
    def file(self, request: Request, **_: Any) -> FileResponse:
        register = self.opened()
        return self.download(register_table(register), register)


class PayeeListSerializer(RecordSerializer):
    class Meta:
        model = PayeeList
        fields = ["currency", "layout", "format", "sha256"]


class BankFileQuery(serializers.Serializer):
    list = serializers.CharField(
        required=False, help_text="The currency of one of the batch's `payee_lists`."
    )


class BatchSerializer(RecordSerializer):
    payee_lists = PayeeListSerializer(many=True, read_only=True)

    class Meta:
        model = Dispatch
        fields = [
            "reference",
            "made_at",
            "execute_on",
            "count",
            "sha256",
            "cancelled_on",
            "is_partial",
            "payee_lists",
        ]


class PayoutSerializer(RecordSerializer):
    issue = text_of("issue.code")
    currency = text_of("issue.currency")
    due = serializers.SerializerMethodField()
    workings = serializers.SerializerMethodField()
    batches = BatchSerializer(source="dispatches", many=True, read_only=True)

    class Meta:
        model = Payout
        fields = [
            *("id", "issue", "kind", "period", "register", "state", "provisional", "payment_date"),
            *(
                "currency",
                "principal_per_bond",
                "income_per_bond",
                "exchange_rate",
                "due",
                "batches",
                "superseded_on",
                "awaits_income",
                "workings",
            ),
        ]
        read_only_fields = ["register"]

    def get_workings(self, payout: Payout) -> str:
        return in_one_text(payout.due_per_bond, payout.issue.currency)

    def get_due(self, payout: Payout) -> str:
        return str(Amount().to_representation(due_in_all(payout)))


class PayoutLineSerializer(RecordSerializer):
    account = text_of("number")
    portion = serializers.ChoiceField(Portion.choices, allow_null=True, read_only=True)

    class Meta:
        model = PayoutLine
        fields = [
            *("id", "account", "name", "quantity", "redeemed", "principal", "income", "tax"),
            *("pay_currency", "pay_amount", "status", "hold", "iban", "bic", "payee", "due_on"),
            "portion",
        ]


class Payouts(Lists):
    """Payout lists."""

    queryset = Payout.objects.select_related("issue").prefetch_related("dispatches__payee_lists")
    serializer_class = PayoutSerializer
    filterset_class = filter_set(
        Payout,
        issue=CharFilter("issue__code"),
        period=IdFilter(),
        kind=ChoiceFilter(choices=Payout.Kind.choices),
        state=ChoiceFilter(choices=Payout.State.choices),
    )
    needs = {"bank_file": "payments.view_dispatch"}

    @extend_schema(responses=PayoutLineSerializer(many=True), filters=False)
    @action(detail=True)
    def lines(self, request: Request, **_: Any) -> Response:
        lines = live_lines(self.opened()).annotate(portion=PORTION)
        return self.page_of(lines, PayoutLineSerializer)

    @extend_schema(parameters=[FileQuery], responses=FILE)
    @action(detail=True)
    def file(self, request: Request, **_: Any) -> FileResponse:
        payout = self.opened()
        return self.download(payout_table(payout), payout)

    @extend_schema(parameters=[BankFileQuery], responses=FILE)
    @action(detail=True, url_path="bank-files/<str:reference>")
    def bank_file(self, request: Request, reference: str, **_: Any) -> FileResponse:
        """The pain.001 of a batch that is not cancelled, or its list in a bank's own layout."""
        standing = self.opened().dispatches.filter(cancelled_on=None)
        if currency := request.query_params.get("list"):
            batch = get_object_or_404(standing, reference=reference)
            made = {each.currency: each for each in batch.payee_lists.all()}.get(currency)
            if made is None:
                raise Http404
            return send_file(self.actor, made.file.open("rb"), made.name, batch)
        batch = get_object_or_404(standing.exclude(file=""), reference=reference)
        return send_file(self.actor, batch.file.open("rb"), f"{batch}.xml", batch)
