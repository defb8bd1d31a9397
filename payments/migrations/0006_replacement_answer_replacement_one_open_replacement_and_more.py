import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("holders", "0004_alter_transfer_options_alter_order_from_account_and_more"),
        ("issues", "0007_issue_objection_price_agreed"),
        ("payments", "0005_earlyredemption"),
    ]

    operations = [
        migrations.CreateModel(
            name="Replacement",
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
                            ("open", "announced"),
                            ("done", "completed"),
                            ("cancelled", "cancelled"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "proposal",
                    models.CharField(max_length=1000, verbose_name="offered in its place"),
                ),
                ("document", models.CharField(max_length=200, verbose_name="document")),
                ("notice_on", models.DateField(verbose_name="notice published or sent on")),
                (
                    "completed_on",
                    models.DateField(null=True, verbose_name="released from pledge on"),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replacements",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
                (
                    "outgoing",
                    models.ManyToManyField(related_name="replacements", to="issues.collateralitem"),
                ),
            ],
            options={
                "verbose_name": "replacement of collateral",
                "verbose_name_plural": "replacements of collateral",
                "ordering": ["-id"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Answer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("received_on", models.DateField(null=True, verbose_name="notice received on")),
                ("answered_on", models.DateField(null=True, verbose_name="answer received on")),
                (
                    "objects_for",
                    models.PositiveIntegerField(default=0, verbose_name="bonds presented"),
                ),
                ("document", models.CharField(blank=True, max_length=200, verbose_name="document")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.account",
                        verbose_name="depo account",
                    ),
                ),
                (
                    "replacement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="answers",
                        to="payments.replacement",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="replacement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "open")),
                fields=("issue",),
                name="one_open_replacement",
            ),
        ),
        migrations.AddConstraint(
            model_name="answer",
            constraint=models.UniqueConstraint(
                fields=("replacement", "account"), name="one_answer_an_account"
            ),
        ),
    ]
