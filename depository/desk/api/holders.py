from typing import Any

from django.db.models import Q, QuerySet
from django_filters import CharFilter, ChoiceFilter, DateFilter
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.refusals import Refusal
from depository.desk.api.base import IdFilter, Records, filter_set
from depository.desk.api.fields import Day, RecordSerializer, Text, text_of
from depository.desk.api.work import ApprovalSerializer
from holders import accounts
from holders.bank_accounts import set_bank_account
from holders.ledger.positions import holdings
from holders.models import Account, BankAccount, Holder, Section, Transfer
from holders.models.holders import DETAILS
from issues.models import HolderKind


class HolderSerializer(RecordSerializer):
    accounts = serializers.SlugRelatedField[Account]("number", many=True, read_only=True)

    class Meta:
        model = Holder
        fields = ["id", *DETAILS, "accounts"]


class DetailsSerializer(serializers.Serializer):
    name = Text(300, required=True)
    kind = serializers.ChoiceField(HolderKind.choices)
    unp = Text(9)
    personal_id = Text(20)
    document = Text(200)
    country = serializers.RegexField(r"^[A-Z]{2}$", required=False)
    address = Text(300)
    phone = Text(100)
    email = Text(200)


class NewHolderSerializer(DetailsSerializer):
    account = Text(40, required=True, help_text="The number of the depo account to open.")


class BankDetailsSerializer(serializers.Serializer):
    account = Text(40, required=True, help_text="One of the holder's depo accounts.")
    currency = Text(3, required=True)
    iban = serializers.CharField(max_length=60, allow_blank=True, help_text="Empty to remove it.")
    bic = Text(20)


class Holders(Records):
    """Holders. Their bank details are on their accounts."""

    queryset = Holder.objects.prefetch_related("accounts")
    serializer_class = HolderSerializer
    filterset_class = filter_set(
        Holder,
        name=CharFilter(lookup_expr="has"),
        unp=CharFilter(),
        personal_id=CharFilter(),
        account=CharFilter("accounts__number"),
    )
    needs = {
        "create": "holders.add_holder",
        "partial_update": "holders.change_holder",
        "bank_details": "holders.change_bankaccount",
    }
    has_personal_data = True

    @extend_schema(request=NewHolderSerializer, responses={201: HolderSerializer})
    def create(self, request: Request) -> Response:
        def enter(actor: Actor, account: str, **details: Any) -> Holder:
            holder = accounts.save_holder(actor, Holder(), details)
            accounts.open_account(actor, holder, account)
            return holder

        return self.write(NewHolderSerializer, enter)

    @extend_schema(request=DetailsSerializer, responses=HolderSerializer)
    def partial_update(self, request: Request, **_: Any) -> Response:
        holder = self.get_object()
        return self.write(
            DetailsSerializer,
            lambda actor, **details: accounts.save_holder(actor, holder, details),
            200,
        )

    @extend_schema(request=BankDetailsSerializer, responses={202: ApprovalSerializer})
    @action(detail=True, methods=["post"], url_path="bank-details")
    def bank_details(self, request: Request, **_: Any) -> Response:
        """Asks to change where the holder's money goes. A second person must approve it."""
        holder = self.get_object()

        def ask(actor: Actor, account: str, currency: str, iban: str, bic: str = "") -> Approval:
            own = holder.accounts.filter(number=account).first()
            if own is None:
                raise Refusal.of([accounts.unknown_account(account, "account")])
            return set_bank_account.submit(
                actor, account=own, currency=currency.upper(), iban=iban, bic=bic
            )

        return self.write(BankDetailsSerializer, ask, 202, ApprovalSerializer)


class BankAccountSerializer(RecordSerializer):
    class Meta:
        model = BankAccount
        fields = ["currency", "iban", "bic", "form"]


class AccountSerializer(RecordSerializer):
    name = text_of("owner.name")
    bank_accounts = BankAccountSerializer(many=True, read_only=True)

    class Meta:
        model = Account
        fields = ["number", "kind", "holder", "name", "opened_on", "closed_on", "bank_accounts"]
        read_only_fields = ["holder"]


class HoldingSerializer(serializers.Serializer):
    issue = serializers.CharField()
    section = serializers.ChoiceField(Section.choices)
    quantity = serializers.IntegerField()


class AccountOnDateSerializer(AccountSerializer):
    date = serializers.DateField()
    holdings = HoldingSerializer(many=True)

    class Meta(AccountSerializer.Meta):
        fields = [*AccountSerializer.Meta.fields, "date", "holdings"]


class DateQuery(serializers.Serializer):
    date = Day(required=False, help_text="By default, today.")


class Accounts(Records):
    """Depo accounts, by their number. One comes with its holdings at the close of a date."""

    queryset = Account.objects.select_related("holder", "issuer").prefetch_related("bank_accounts")
    serializer_class = AccountSerializer
    filterset_class = filter_set(
        Account, holder=IdFilter("holder__id"), kind=ChoiceFilter(choices=Account.Kind.choices)
    )
    lookup_field, lookup_value_converter = "number", "path"
    has_personal_data = True

    @extend_schema(parameters=[DateQuery], responses=AccountOnDateSerializer)
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        account = self.get_object()
        account.date = self.parameters(DateQuery).get("date", self.actor.today)
        account.holdings = [
            {"issue": code, "section": section, "quantity": quantity}
            for (code, section), quantity in holdings(account, account.date).items()
        ]
        return Response(AccountOnDateSerializer(account).data)


class TransferSerializer(RecordSerializer):
    issue = text_of("issue.code")
    type = serializers.ChoiceField(Transfer.Kind.choices, source="kind", read_only=True)
    from_account = text_of("from_account.number")
    to_account = text_of("to_account.number")

    class Meta:
        model = Transfer
        fields = [
            *("id", "reference", "date", "issue", "type", "from_account", "from_section"),
            *("to_account", "to_section", "quantity", "ground", "recorded_at"),
        ]


def _on_either_side(entries: QuerySet[Transfer], _name: str, number: str) -> QuerySet[Transfer]:
    ids = Account.objects.filter(number=number).values("id")
    return entries.filter(Q(from_account__in=ids) | Q(to_account__in=ids))


class Transfers(Records):
    """The journal."""

    queryset = Transfer.objects.select_related("issue", "from_account", "to_account")
    serializer_class = TransferSerializer
    filterset_class = filter_set(
        Transfer,
        issue=CharFilter("issue__code"),
        account=CharFilter("from_account__number", method=_on_either_side),
        reference=CharFilter(),
        date_from=DateFilter("date", "gte"),
        date_to=DateFilter("date", "lte"),
    )
    has_personal_data = True
