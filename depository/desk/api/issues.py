from typing import Any

from django_filters import CharFilter
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from depository.desk.api.base import Records, filter_set
from depository.desk.api.fields import Amount, Day, RecordSerializer, Text, text_of
from issues.models import Issue
from issues.pricing import price_of
from issues.tables import schedule_rows
from issues.workings import in_one_text


class IssueSerializer(RecordSerializer):
    issuer = text_of("issuer.name")
    issuer_unp = text_of("issuer.unp")
    currencies = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = Issue
        fields = [
            *("code", "issuer", "issuer_unp", "number", "registration_number", "isin", "currency"),
            *("nominal", "quantity", "coupon_type", "rate", "index", "spread", "currencies"),
            *("placement_start", "placement_end", "maturity", "closed_on"),
            *("floor", "cap", "discount_yield", "first_price", "indexation_series"),
            *("indexation_base", "income_floor", "indexes_nominal"),
        ]


class PeriodSerializer(serializers.Serializer):
    number = serializers.IntegerField()
    start = serializers.DateField()
    end = serializers.DateField()
    days = serializers.IntegerField()
    record_date = serializers.DateField()
    payment_date = serializers.DateField()
    coupon = Amount(allow_null=True)
    provisional = serializers.BooleanField()
    note = serializers.CharField()


class PriceQuery(serializers.Serializer):
    date = Day()
    currency = Text(3)


class PriceSerializer(serializers.Serializer):
    date = serializers.DateField()
    currency = serializers.CharField()
    price = Amount()
    workings = serializers.CharField()


class Issues(Records):
    """Bond issues, by their code."""

    queryset = Issue.objects.select_related("issuer")
    serializer_class = IssueSerializer
    filterset_class = filter_set(Issue, issuer_unp=CharFilter("issuer__unp"), currency=CharFilter())
    lookup_field, lookup_value_converter = "code", "str"
    issuer_lookup = "issuer"

    @extend_schema(responses=PeriodSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def schedule(self, request: Request, **_: Any) -> Response:
        """The periods, with each coupon that is known."""
        return Response(PeriodSerializer(list(schedule_rows(self.get_object())), many=True).data)

    @extend_schema(parameters=[PriceQuery], responses=PriceSerializer)
    @action(detail=True)
    def price(self, request: Request, **_: Any) -> Response:
        """What a buyer pays for one bond, and how that comes about."""
        issue, query = self.get_object(), self.parameters(PriceQuery)
        price = price_of(issue, query["date"], query.get("currency", "").upper())
        row = {"date": query["date"], "currency": price.currency, "price": price.amount}
        assert price.due
        row["workings"] = in_one_text(price.due, issue.currency)
        return Response(PriceSerializer(row).data)
