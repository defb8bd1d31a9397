"""Orders, buyback applications and conversion consents, as the admin takes them."""

from typing import Any

from django_filters import CharFilter, ChoiceFilter
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from depository.core.actors import Actor
from depository.desk.api.base import IdFilter, Records, filter_set
from depository.desk.api.fields import (
    AccountNumber,
    Bonds,
    Day,
    IssueCode,
    RecordSerializer,
    StateName,
    Text,
    text_of,
)
from holders.models import Encumbrance, Order
from holders.orders.entering import enter_order
from payments.buybacks.applications import receive
from payments.conversion.answers import Answer, enter_answer
from payments.models import Application, Consent, Offer


def _by_id(records: Any, **options: Any) -> serializers.PrimaryKeyRelatedField[Any]:
    number = serializers.IntegerField(min_value=1, max_value=2**62)
    return serializers.PrimaryKeyRelatedField(queryset=records, pk_field=number, **options)


class OrderSerializer(RecordSerializer):
    issue = text_of("issue.code")
    from_account = text_of("from_account.number")
    to_account = text_of("to_account.number")

    class Meta:
        model = Order
        fields = [
            *("id", "number", "date", "kind", "issue", "from_account", "to_account", "quantity"),
            *("ground", "price", "price_byn", "state", "reason", "approval", "transfer"),
        ]
        read_only_fields = ["approval", "transfer"]


class NewOrderSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(Order.Kind.choices)
    issue = IssueCode()
    date = Day()
    quantity = Bonds()
    ground = Text(300, required=True)
    number = Text(40)
    from_account = AccountNumber(required=False)
    to_account = AccountNumber(required=False)
    section = Text(15)
    encumbrance = _by_id(Encumbrance.objects.all(), required=False, allow_null=True)
    beneficiary = Text(300)
    unpaid = serializers.BooleanField(required=False)


class Orders(Records):
    """Depo orders. A new one is `entered`, and `executed` once a second person approves it."""

    queryset = Order.objects.select_related("issue", "from_account", "to_account")
    serializer_class = OrderSerializer
    filterset_class = filter_set(
        Order,
        issue=CharFilter("issue__code"),
        number=CharFilter(),
        state=ChoiceFilter(choices=Order.State.choices),
    )
    needs = {"create": "holders.add_order"}
    has_personal_data = True

    @extend_schema(request=NewOrderSerializer, responses={201: OrderSerializer})
    def create(self, request: Request) -> Response:
        return self.write(NewOrderSerializer, enter_order)


class ApplicationSerializer(RecordSerializer):
    issue = text_of("buyback.issue.code")
    date = serializers.DateField(source="buyback.date", read_only=True)
    account = text_of("account.number")

    class Meta:
        model = Application
        fields = [
            "id",
            "issue",
            "date",
            "account",
            "quantity",
            "basis",
            "received_on",
            "by_fax",
            "state",
            "reason",
        ]


class NewApplicationSerializer(serializers.Serializer):
    """From `name` on, these are what the paper says. The terms decide which it must say."""

    issue = IssueCode()
    account = AccountNumber()
    date = Day(source="day", help_text="A buyback date that the terms list.")
    quantity = Bonds()
    received_on = Day()
    by_fax = serializers.BooleanField(required=False)
    name = Text(300)
    unp = Text(9)
    document = Text(200)
    address = Text(300)
    phone = Text(100)
    iban = Text(60)
    agrees = serializers.BooleanField(required=False)
    is_signed = serializers.BooleanField(required=False)
    has_statement = serializers.BooleanField(required=False)


class Applications(Records):
    """Buyback applications. A new one is `received`, and a clerk accepts or refuses it."""

    queryset = Application.objects.select_related("buyback__issue", "account")
    serializer_class = ApplicationSerializer
    filterset_class = filter_set(
        Application, issue=CharFilter("buyback__issue__code"), account=CharFilter("account__number")
    )
    needs = {"create": "payments.add_application"}
    has_personal_data = True

    @extend_schema(request=NewApplicationSerializer, responses={201: ApplicationSerializer})
    def create(self, request: Request) -> Response:
        return self.write(NewApplicationSerializer, receive)


class OfferSerializer(RecordSerializer):
    issue = text_of("issue.code")
    new_issue = text_of("new_issue.code")
    state = StateName(Offer.State)

    class Meta:
        model = Offer
        fields = [
            "id",
            "issue",
            "new_issue",
            "old_bonds",
            "new_bonds",
            "consent_by",
            "conversion_date",
            "state",
        ]


class Offers(Records):
    """Conversion offers, which consents answer."""

    queryset = Offer.objects.select_related("issue", "new_issue")
    serializer_class = OfferSerializer
    filterset_class = filter_set(Offer, issue=CharFilter("issue__code"))


class ConsentSerializer(RecordSerializer):
    account = text_of("account.number")
    state = StateName(Consent.State)

    class Meta:
        model = Consent
        fields = [
            *("id", "offer", "account", "quantity", "new_quantity", "received_on", "contract_by"),
            *("contract_number", "contract_date", "state"),
        ]
        read_only_fields = ["offer"]
        validators: list[Any] = []


class NewConsentSerializer(serializers.Serializer):
    offer = _by_id(Offer.objects.all())
    account = Text(40, required=True)
    quantity = Bonds()
    received_on = Day()
    offer_received_on = Day(required=False, allow_null=True)
    contract_number = Text(100)
    contract_date = Day(required=False, allow_null=True)


class Consents(Records):
    """Consents to conversion. A new one reserves its bonds."""

    queryset = Consent.objects.select_related("account")
    serializer_class = ConsentSerializer
    filterset_class = filter_set(
        Consent, offer=IdFilter("offer__id"), account=CharFilter("account__number")
    )
    needs = {"create": "payments.add_consent"}
    has_personal_data = True

    @extend_schema(request=NewConsentSerializer, responses={201: ConsentSerializer})
    def create(self, request: Request) -> Response:
        def enter(actor: Actor, offer: Offer, **answer: Any) -> Any:
            return enter_answer(actor, offer, Answer(**answer))

        return self.write(NewConsentSerializer, enter)
