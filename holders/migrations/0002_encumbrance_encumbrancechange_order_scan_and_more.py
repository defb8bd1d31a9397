import django.db.models.deletion
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0001_initial"),
        ("holders", "0001_initial"),
        ("issues", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Encumbrance",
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
                        choices=[
                            ("pledge", "pledge"),
                            ("arrest", "arrest"),
                            ("block", "block"),
                            ("unpaid", "block until paid for"),
                        ],
                        max_length=6,
                        verbose_name="encumbrance",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("quantity", models.PositiveIntegerField(verbose_name="bonds at first")),
                (
                    "beneficiary",
                    models.CharField(blank=True, max_length=300, verbose_name="in favour of"),
                ),
                ("ground", models.CharField(max_length=300, verbose_name="ground")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="encumbrances",
                        to="holders.account",
                        verbose_name="depo account",
                    ),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="encumbrances",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
                (
                    "over",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="arrests",
                        to="holders.encumbrance",
                        verbose_name="laid over",
                    ),
                ),
            ],
            options={
                "verbose_name": "encumbrance",
                "verbose_name_plural": "encumbrances",
                "ordering": ["-id"],
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="EncumbranceChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.IntegerField()),
                (
                    "encumbrance",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="changes",
                        to="holders.encumbrance",
                    ),
                ),
                (
                    "transfer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="encumbrance_changes",
                        to="holders.transfer",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=40, verbose_name="order number")),
                ("date", models.DateField(verbose_name="date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("placement", "placement"),
                            ("sale", "sale"),
                            ("gift", "gift"),
                            ("inheritance", "inheritance"),
                            ("court_order", "court order"),
                            ("resale", "resale"),
                            ("to_depositary", "transfer to another depositary"),
                            ("from_depositary", "transfer from another depositary"),
                            ("pledge", "pledge"),
                            ("pledge_release", "release of a pledge"),
                            ("enforcement", "enforcement of a pledge"),
                            ("arrest", "arrest"),
                            ("arrest_lifting", "lifting of an arrest"),
                            ("block", "block"),
                            ("unblock", "lifting of a block"),
                            ("unpaid", "block until paid for"),
                            ("paid", "release on payment"),
                            ("annulment", "annulment"),
                        ],
                        max_length=16,
                        verbose_name="operation",
                    ),
                ),
                (
                    "section",
                    models.CharField(
                        blank=True,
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
                        verbose_name="from section",
                    ),
                ),
                ("quantity", models.PositiveIntegerField(verbose_name="bonds")),
                ("ground", models.CharField(max_length=300, verbose_name="ground")),
                (
                    "beneficiary",
                    models.CharField(blank=True, max_length=300, verbose_name="in favour of"),
                ),
                ("unpaid", models.BooleanField(default=False, verbose_name="not yet paid for")),
                (
                    "price",
                    depository.core.fields.MoneyField(null=True, verbose_name="price of a bond"),
                ),
                (
                    "price_byn",
                    depository.core.fields.MoneyField(
                        null=True, verbose_name="price of a bond, BYN"
                    ),
                ),
                (
                    "exchange_rate",
                    depository.core.fields.RateField(null=True, verbose_name="exchange rate"),
                ),
                (
                    "price_is_provisional",
                    models.BooleanField(default=False, verbose_name="provisional"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("entered", "awaits approval"),
                            ("executed", "executed"),
                            ("rejected", "rejected"),
                        ],
                        db_index=True,
                        default="entered",
                        max_length=8,
                        verbose_name="state",
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=500, verbose_name="reason")),
                (
                    "entered_by",
                    models.CharField(blank=True, max_length=150, verbose_name="entered by"),
                ),
                ("entered_at", models.DateTimeField(verbose_name="entered at")),
                (
                    "decided_by",
                    models.CharField(blank=True, max_length=150, verbose_name="decided by"),
                ),
                ("decided_at", models.DateTimeField(null=True, verbose_name="decided at")),
                (
                    "approval",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="core.approval",
                        verbose_name="request for approval",
                    ),
                ),
                (
                    "encumbrance",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="holders.encumbrance",
                        verbose_name="encumbrance",
                    ),
                ),
                (
                    "from_account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.account",
                        verbose_name="from account",
                    ),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
                (
                    "to_account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.account",
                        verbose_name="to account",
                    ),
                ),
                (
                    "transfer",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="holders.transfer",
                        verbose_name="journal entry",
                    ),
                ),
            ],
            options={
                "verbose_name": "depo order",
                "verbose_name_plural": "depo orders",
                "ordering": ["-id"],
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="Scan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="file")),
                ("file", models.FileField(upload_to="")),
                ("size", models.PositiveIntegerField()),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="scans",
                        to="holders.order",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "rejected"), _negated=True),
                fields=("number",),
                name="one_order_a_number",
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("state", "executed"), ("transfer__isnull", False)),
                    models.Q(
                        models.Q(("state", "executed"), _negated=True), ("transfer__isnull", True)
                    ),
                    _connector="OR",
                ),
                name="executed_order_has_entry",
            ),
        ),
    ]
