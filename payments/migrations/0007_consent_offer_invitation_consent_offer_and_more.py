import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("holders", "0004_alter_transfer_options_alter_order_from_account_and_more"),
        ("issues", "0007_issue_objection_price_agreed"),
        ("payments", "0006_replacement_answer_replacement_one_open_replacement_and_more"),
    ]

    operations = [
        migrations.CreateModel(
            name="Consent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveIntegerField(verbose_name="bonds to convert")),
                ("new_quantity", models.PositiveIntegerField(verbose_name="new bonds")),
                ("received_on", models.DateField(verbose_name="consent received on")),
                ("contract_by", models.DateField(verbose_name="contract by")),
                (
                    "contract_number",
                    models.CharField(blank=True, max_length=100, verbose_name="contract number"),
                ),
                ("contract_date", models.DateField(null=True, verbose_name="contract date")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "awaits its contract"),
                            ("ready", "contract made"),
                            ("executed", "converted"),
                            ("withdrawn", "withdrawn"),
                            ("refused", "refused by the issuer"),
                            ("lapsed", "lapsed"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("ended_on", models.DateField(null=True, verbose_name="ended on")),
                ("ground", models.CharField(blank=True, max_length=600, verbose_name="ground")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consents",
                        to="holders.account",
                        verbose_name="depo account",
                    ),
                ),
                (
                    "bond_return",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="payments.bondreturn",
                        verbose_name="return of bonds",
                    ),
                ),
            ],
            options={
                "verbose_name": "consent to conversion",
                "verbose_name_plural": "consents to conversion",
                "ordering": ["-id"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("old_bonds", models.PositiveIntegerField(verbose_name="old bonds given up")),
                (
                    "new_bonds",
                    models.PositiveIntegerField(verbose_name="new bonds received for them"),
                ),
                ("document", models.CharField(max_length=200, verbose_name="issuer's document")),
                ("offered_on", models.DateField(verbose_name="date of the offer")),
                ("consent_by", models.DateField(verbose_name="consent by")),
                ("conversion_date", models.DateField(verbose_name="conversion date")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "open"),
                            ("executed", "executed"),
                            ("cancelled", "called off"),
                            ("lapsed", "lapsed"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("ended_on", models.DateField(null=True, verbose_name="ended on")),
                ("reason", models.CharField(blank=True, max_length=500, verbose_name="reason")),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="conversion_offers",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
                (
                    "new_issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offers_into",
                        to="issues.issue",
                        verbose_name="new issue",
                    ),
                ),
                (
                    "payout",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offer",
                        to="payments.payout",
                        verbose_name="payout list",
                    ),
                ),
            ],
            options={
                "verbose_name": "conversion offer",
                "verbose_name_plural": "conversion offers",
                "ordering": ["-id"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("held", models.PositiveIntegerField(verbose_name="bonds when asked")),
                ("received_on", models.DateField(null=True, verbose_name="offer received on")),
                ("consent_by", models.DateField(verbose_name="consent by")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "silent, with time left"),
                            ("accepted", "consented"),
                            ("declined", "declined to convert"),
                            ("lapsed", "consent fell away"),
                            ("silent", "did not answer in time"),
                        ],
                        max_length=10,
                        verbose_name="holder's answer",
                    ),
                ),
                ("answered_on", models.DateField(null=True, verbose_name="date of the answer")),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="holders.account",
                        verbose_name="depo account",
                    ),
                ),
                (
                    "consent",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="payments.consent",
                        verbose_name="consent to conversion",
                    ),
                ),
                (
                    "offer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="invitations",
                        to="payments.offer",
                        verbose_name="conversion offer",
                    ),
                ),
            ],
            options={
                "verbose_name": "request for consent",
                "verbose_name_plural": "requests for consent",
                "default_permissions": ("view",),
            },
        ),
        migrations.AddField(
            model_name="consent",
            name="offer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="consents",
                to="payments.offer",
                verbose_name="conversion offer",
            ),
        ),
        migrations.AddConstraint(
            model_name="offer",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "open")), fields=("issue",), name="one_open_offer"
            ),
        ),
        migrations.AddIndex(
            model_name="invitation",
            index=models.Index(fields=["offer", "state", "consent_by"], name="asked_by_answer"),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=models.UniqueConstraint(fields=("offer", "account"), name="asked_once"),
        ),
        migrations.AddConstraint(
            model_name="consent",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ["waiting", "ready"])),
                fields=("offer", "account"),
                name="one_standing_consent",
            ),
        ),
    ]
