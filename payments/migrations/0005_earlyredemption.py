import django.db.models.deletion
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("holders", "0003_registerdigest"),
        ("issues", "0006_duty_counted_from_collateralitem_netassets_valuation_and_more"),
        ("payments", "0004_buyback_application_buyback_one_buyback_a_day"),
    ]

    operations = [
        migrations.CreateModel(
            name="EarlyRedemption",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("announced", "announced"),
                            ("registered", "register formed"),
                            ("done", "bonds withdrawn"),
                            ("cancelled", "cancelled"),
                        ],
                        default="announced",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("at_will", "the issuer's own decision"),
                            ("security", "loss or shortfall of security"),
                            ("objection", "holders' objection to replacing collateral"),
                            ("bought_back", "the issuer has bought the bonds back"),
                            ("voided", "the issue was declared void"),
                            ("banned", "the issue was banned"),
                        ],
                        max_length=12,
                        verbose_name="ground",
                    ),
                ),
                ("document", models.CharField(max_length=200, verbose_name="document")),
                ("decided_on", models.DateField(verbose_name="date of the decision")),
                (
                    "notified_on",
                    models.DateField(null=True, verbose_name="holders are notified on"),
                ),
                ("notice_by", models.DateField(null=True, verbose_name="last day for the notice")),
                (
                    "received_on",
                    models.DateField(null=True, verbose_name="the issuer received the ruling on"),
                ),
                ("refund_by", models.DateField(null=True, verbose_name="last day for the refund")),
                ("record_date", models.DateField(verbose_name="record date")),
                ("date", models.DateField(verbose_name="date of redemption")),
                ("wanted", models.PositiveIntegerField(null=True, verbose_name="bonds to redeem")),
                ("is_whole", models.BooleanField(verbose_name="the whole issue")),
                (
                    "principal_per_bond",
                    depository.core.fields.MoneyField(verbose_name="nominal per bond"),
                ),
                ("quantity", models.PositiveIntegerField(null=True, verbose_name="bonds redeemed")),
                ("withdrawn_on", models.DateField(null=True, verbose_name="bonds withdrawn on")),
                ("accounts", models.ManyToManyField(related_name="+", to="holders.account")),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="early_redemptions",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
                (
                    "payout",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="early_redemption",
                        to="payments.payout",
                        verbose_name="payout list",
                    ),
                ),
                (
                    "stop",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="holders.tradingstop",
                    ),
                ),
            ],
            options={
                "verbose_name": "early redemption",
                "verbose_name_plural": "early redemptions and refunds",
                "ordering": ["-date", "-id"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
    ]
