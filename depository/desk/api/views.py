"""The headings of registers and payout lists, which hold no personal data."""

from rest_framework import serializers

from depository.desk.api.base import Reading
from holders.models import Register
from payments.models import Payout


class RegisterSerializer(serializers.ModelSerializer):
    issue = serializers.CharField(source="issue.code")

    class Meta:
        model = Register
        fields = ["id", "issue", "date", "version", "is_current", "holders", "quantity"]


class PayoutSerializer(serializers.ModelSerializer):
    issue = serializers.CharField(source="issue.code")

    class Meta:
        model = Payout
        fields = ["id", "issue", "kind", "period", "register", "state", "payment_date"]


class Registers(Reading):
    queryset = Register.objects.select_related("issue")
    serializer_class = RegisterSerializer


class Payouts(Reading):
    queryset = Payout.objects.select_related("issue")
    serializer_class = PayoutSerializer
