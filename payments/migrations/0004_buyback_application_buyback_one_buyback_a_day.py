import django.db.models.deletion
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("holders", "0003_registerdigest"),
        ("issues", "0006_duty_counted_from_collateralitem_netassets_valuation_and_more"),
        ("payments", "0003_payout_rate_day"),
    ]

    operations = [
        migrations.CreateModel(
            name="Buyback",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="buyback date")),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="buybacks",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "buyback",
                "verbose_name_plural": "buybacks by date",
                "ordering": ["-date", "-id"],
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Application",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveIntegerField(verbose_name="bonds")),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("terms", "a date listed in the decision"),
                            ("agreement", "agreement with the issuer"),
                            ("objection", "objection to a replacement of collateral"),
                        ],
                        default="terms",
                        max_length=10,
                        verbose_name="bought under",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("received", "received"),
                            ("accepted", "accepted"),
                            ("delivered", "delivered"),
                            ("paid", "paid"),
                            ("refused", "refused"),
                            ("withdrawn", "withdrawn"),
                            ("lapsed", "lapsed"),
                        ],
                        default="received",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("entered_on", models.DateField()),
                ("received_on", models.DateField(verbose_name="received on")),
                ("by_fax", models.BooleanField(default=False, verbose_name="came by fax")),
                ("original_on", models.DateField(null=True, verbose_name="original received on")),
                (
                    "name",
                    models.CharField(blank=True, max_length=300, verbose_name="name or full name"),
                ),
                ("unp", models.CharField(blank=True, max_length=9, verbose_name="UNP")),
                (
                    "document",
                    models.CharField(blank=True, max_length=200, verbose_name="identity document"),
                ),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="address")),
                ("phone", models.CharField(blank=True, max_length=100, verbose_name="phone")),
                (
                    "iban",
                    models.CharField(
                        blank=True, max_length=60, verbose_name="bank account for the money"
                    ),
                ),
                (
                    "agrees",
                    models.BooleanField(
                        default=False, verbose_name="agrees with the terms of the buyback"
                    ),
                ),
                (
                    "is_signed",
                    models.BooleanField(
                        default=False, verbose_name="signed, and sealed where a seal is due"
                    ),
                ),
                (
                    "has_statement",
                    models.BooleanField(default=False, verbose_name="account statement attached"),
                ),
                ("accepted_on", models.DateField(null=True, verbose_name="accepted on")),
                (
                    "late_decision",
                    models.CharField(
                        blank=True,
                        max_length=300,
                        verbose_name="issuer's decision to accept it late",
                    ),
                ),
                (
                    "contract",
                    models.CharField(
                        blank=True, max_length=300, verbose_name="contract or other ground"
                    ),
                ),
                (
                    "agreed_price",
                    depository.core.fields.MoneyField(
                        blank=True, null=True, verbose_name="agreed price per bond"
                    ),
                ),
                (
                    "pays_on",
                    models.DateField(
                        blank=True, null=True, verbose_name="payment day under the contract"
                    ),
                ),
                ("ended_on", models.DateField(null=True, verbose_name="ended on")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applications",
                        to="holders.account",
                        verbose_name="depo account",
                    ),
                ),
                (
                    "delivery",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.transfer",
                        verbose_name="delivery of bonds",
                    ),
                ),
                (
                    "payouts",
                    models.ManyToManyField(related_name="applications", to="payments.payout"),
                ),
                (
                    "reservation",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.transfer",
                        verbose_name="reservation",
                    ),
                ),
                (
                    "buyback",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applications",
                        to="payments.buyback",
                        verbose_name="buyback",
                    ),
                ),
            ],
            options={
                "verbose_name": "buyback application",
                "verbose_name_plural": "buyback applications",
                "ordering": ["-id"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.AddConstraint(
            model_name="buyback",
            constraint=models.UniqueConstraint(fields=("issue", "date"), name="one_buyback_a_day"),
        ),
    ]
