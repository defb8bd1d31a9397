from decimal import Decimal

import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("issues", "0005_issue_buyback_agreement_optional_and_more"),
    ]

    operations = [
        migrations.AddField(
            model_name="duty",
            name="counted_from",
            field=models.DateField(blank=True, null=True, verbose_name="counted from"),
        ),
        migrations.CreateModel(
            name="CollateralItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "inventory_number",
                    models.CharField(max_length=60, verbose_name="inventory number"),
                ),
                ("name", models.CharField(max_length=300, verbose_name="name")),
                ("pledged_on", models.DateField(verbose_name="pledged from")),
                ("lost_on", models.DateField(null=True, verbose_name="date of the loss")),
                ("struck_on", models.DateField(null=True, verbose_name="struck from the terms on")),
                (
                    "released_on",
                    models.DateField(null=True, verbose_name="released from pledge on"),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pledged_items",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "item of collateral",
                "verbose_name_plural": "items of collateral",
                "ordering": ["issue", "id"],
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="NetAssets",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("as_of", models.DateField(verbose_name="net assets as of")),
                ("amount", depository.core.fields.MoneyField(verbose_name="net assets, BYN")),
                ("ground", models.CharField(blank=True, max_length=300, verbose_name="ground")),
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="net_assets",
                        to="issues.issuer",
                    ),
                ),
            ],
            options={
                "ordering": ["-as_of", "-id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Valuation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valued_on", models.DateField(verbose_name="valued on")),
                (
                    "value",
                    depository.core.fields.MoneyField(
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="valuation",
                    ),
                ),
                ("ground", models.CharField(blank=True, max_length=300, verbose_name="ground")),
                (
                    "item",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="valuations",
                        to="issues.collateralitem",
                    ),
                ),
            ],
            options={
                "ordering": ["-valued_on", "-id"],
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="collateralitem",
            constraint=models.UniqueConstraint(
                condition=models.Q(("struck_on", None)),
                fields=("issue", "inventory_number"),
                name="pledged_once",
            ),
        ),
    ]
