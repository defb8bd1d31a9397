import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("holders", "0003_registerdigest"),
        ("issues", "0006_duty_counted_from_collateralitem_netassets_valuation_and_more"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="transfer",
            options={
                "default_permissions": ("view", "add"),
                "permissions": [("correct_transfer", "Can reverse and correct entries")],
                "verbose_name": "journal entry",
                "verbose_name_plural": "journal",
            },
        ),
        migrations.AlterField(
            model_name="order",
            name="from_account",
            field=models.ForeignKey(
                limit_choices_to={"closed_on": None, "kind__in": ["holder", "correspondent"]},
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="holders.account",
                verbose_name="from account",
            ),
        ),
        migrations.AlterField(
            model_name="order",
            name="to_account",
            field=models.ForeignKey(
                limit_choices_to={"closed_on": None, "kind__in": ["holder", "correspondent"]},
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="holders.account",
                verbose_name="to account",
            ),
        ),
        migrations.CreateModel(
            name="Disclosure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="record date")),
                ("source", models.CharField(max_length=255, verbose_name="file")),
                (
                    "correspondent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.account",
                        verbose_name="correspondent (LORO) account",
                    ),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="disclosures",
                        to="issues.issue",
                    ),
                ),
            ],
            options={
                "default_permissions": ("add",),
            },
        ),
        migrations.CreateModel(
            name="DisclosedHolding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "section",
                    models.CharField(
                        choices=[
                            ("unplaced", "unplaced"),
                            ("bought_back", "bought back"),
                            ("redeemed", "redeemed"),
                            ("free", "free"),
                            ("pledged", "pledged"),
                            ("arrested", "arrested"),
                            ("blocked", "blocked"),
                            ("reserved", "reserved"),
                            ("awaiting_return", "awaiting return"),
                        ],
                        max_length=15,
                    ),
                ),
                ("quantity", models.PositiveIntegerField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.account",
                    ),
                ),
                (
                    "disclosure",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holdings",
                        to="holders.disclosure",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="register",
            name="disclosures",
            field=models.ManyToManyField(related_name="registers", to="holders.disclosure"),
        ),
    ]
