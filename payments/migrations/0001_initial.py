import django.db.models.deletion
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("holders", "0001_initial"),
        ("issues", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Payout",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("coupon", "coupon income"), ("redemption", "redemption")],
                        max_length=16,
                        verbose_name="payment of",
                    ),
                ),
                ("period", models.PositiveSmallIntegerField(null=True, verbose_name="period")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("computed", "computed"),
                            ("approved", "approved"),
                            ("sent", "sent"),
                            ("paid", "paid"),
                        ],
                        default="computed",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("scheduled_on", models.DateField(verbose_name="scheduled date")),
                ("payment_date", models.DateField(verbose_name="payment date")),
                (
                    "principal_per_bond",
                    depository.core.fields.MoneyField(verbose_name="nominal per bond"),
                ),
                (
                    "income_per_bond",
                    depository.core.fields.MoneyField(verbose_name="income per bond"),
                ),
                ("stretches", models.JSONField(default=list)),
                ("provisional", models.BooleanField(default=False, verbose_name="provisional")),
                (
                    "exchange_rate",
                    depository.core.fields.RateField(null=True, verbose_name="exchange rate"),
                ),
                ("computed_at", models.DateTimeField(verbose_name="computed at")),
                ("totals", models.JSONField(default=list)),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payouts",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
                (
                    "register",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payouts",
                        to="holders.register",
                        verbose_name="register",
                    ),
                ),
            ],
            options={
                "verbose_name": "payout list",
                "verbose_name_plural": "payout lists",
                "ordering": ["-payment_date", "-id"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="PayoutLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=40, verbose_name="depo account")),
                ("name", models.CharField(max_length=300, verbose_name="name or full name")),
                (
                    "part",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("no_account", "no usable bank account"),
                            ("arrest", "the bonds are arrested"),
                            ("pledge", "the bonds are pledged"),
                            ("undisclosed", "the owners are not disclosed"),
                        ],
                        max_length=12,
                    ),
                ),
                ("quantity", models.PositiveIntegerField(verbose_name="bonds")),
                ("redeemed", models.PositiveIntegerField(verbose_name="bonds redeemed")),
                ("principal", depository.core.fields.MoneyField(verbose_name="nominal")),
                ("income", depository.core.fields.MoneyField(verbose_name="income")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("ready", "ready to pay"),
                            ("held", "held"),
                            ("waiting_rate", "awaits the exchange rate"),
                        ],
                        max_length=12,
                        verbose_name="state",
                    ),
                ),
                (
                    "hold",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("no_account", "no usable bank account"),
                            ("arrest", "the bonds are arrested"),
                            ("pledge", "the bonds are pledged"),
                            ("undisclosed", "the owners are not disclosed"),
                        ],
                        max_length=12,
                        verbose_name="held because",
                    ),
                ),
                (
                    "pay_currency",
                    models.CharField(blank=True, max_length=3, verbose_name="paid in"),
                ),
                ("pay_amount", depository.core.fields.MoneyField(null=True, verbose_name="to pay")),
                ("iban", models.CharField(blank=True, max_length=60, verbose_name="IBAN")),
                ("bic", models.CharField(blank=True, max_length=20, verbose_name="BIC")),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="payout_lines",
                        to="holders.account",
                    ),
                ),
                (
                    "payout",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="payments.payout",
                    ),
                ),
            ],
            options={
                "verbose_name": "line of a payout list",
                "verbose_name_plural": "lines of payout lists",
                "default_permissions": ("view",),
            },
        ),
        migrations.AddConstraint(
            model_name="payout",
            constraint=models.UniqueConstraint(
                fields=("issue", "period"), name="one_list_a_period"
            ),
        ),
        migrations.AddIndex(
            model_name="payoutline",
            index=models.Index(fields=["payout", "id"], name="payout_in_order"),
        ),
    ]
