import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("holders", "0003_registerdigest"),
        ("issues", "0001_initial"),
        ("payments", "0001_initial"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="payoutline",
            options={
                "default_permissions": ("view", "change"),
                "verbose_name": "line of a payout list",
                "verbose_name_plural": "lines of payout lists",
            },
        ),
        migrations.AddField(
            model_name="payout",
            name="currencies",
            field=models.JSONField(default=list, verbose_name="paid in"),
        ),
        migrations.AddField(
            model_name="payout",
            name="earns_through",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="payout",
            name="is_frozen",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="payout",
            name="is_price",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="payout",
            name="revision",
            field=models.PositiveIntegerField(default=0, verbose_name="revision"),
        ),
        migrations.AddField(
            model_name="payoutline",
            name="carried_by",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="carried_lines",
                to="payments.payout",
                verbose_name="paid together with",
            ),
        ),
        migrations.AddField(
            model_name="payoutline",
            name="due_on",
            field=models.DateField(null=True, verbose_name="due on"),
        ),
        migrations.AddField(
            model_name="payoutline",
            name="payee",
            field=models.CharField(blank=True, db_default="", max_length=300, verbose_name="payee"),
        ),
        migrations.AddField(
            model_name="payoutline",
            name="tax",
            field=depository.core.fields.MoneyField(null=True, verbose_name="tax"),
        ),
        migrations.AlterField(
            model_name="payout",
            name="kind",
            field=models.CharField(
                choices=[
                    ("coupon", "coupon income"),
                    ("redemption", "redemption"),
                    ("early_redemption", "early redemption"),
                    ("buyback", "buyback"),
                    ("conversion", "income on conversion"),
                    ("supplementary", "supplementary redemption"),
                    ("refund", "refund"),
                    ("penalty", "penalty"),
                ],
                max_length=16,
                verbose_name="payment of",
            ),
        ),
        migrations.AlterField(
            model_name="payoutline",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="payout_lines",
                to="holders.account",
                verbose_name="depo account",
            ),
        ),
        migrations.AlterField(
            model_name="payoutline",
            name="hold",
            field=models.CharField(
                blank=True,
                choices=[
                    ("no_account", "no usable bank account"),
                    ("returned", "the bank returned the payment"),
                    ("arrest", "the bonds are arrested"),
                    ("pledge", "the bonds are pledged"),
                    ("undisclosed", "the owners are not disclosed"),
                    ("consent", "the time to consent to conversion is running"),
                    ("correction", "it was paid to another holder before a correction"),
                ],
                max_length=12,
                verbose_name="held because",
            ),
        ),
        migrations.AlterField(
            model_name="payoutline",
            name="part",
            field=models.CharField(
                blank=True,
                choices=[
                    ("no_account", "no usable bank account"),
                    ("returned", "the bank returned the payment"),
                    ("arrest", "the bonds are arrested"),
                    ("pledge", "the bonds are pledged"),
                    ("undisclosed", "the owners are not disclosed"),
                    ("consent", "the time to consent to conversion is running"),
                    ("correction", "it was paid to another holder before a correction"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="payoutline",
            name="payout",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="lines",
                to="payments.payout",
                verbose_name="payout list",
            ),
        ),
        migrations.AlterField(
            model_name="payoutline",
            name="status",
            field=models.CharField(
                choices=[
                    ("ready", "ready to pay"),
                    ("held", "held"),
                    ("waiting_rate", "awaits the exchange rate"),
                    ("sent", "sent"),
                    ("paid", "paid"),
                    ("cancelled", "cancelled"),
                ],
                max_length=12,
                verbose_name="state",
            ),
        ),
        migrations.CreateModel(
            name="Arrangement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "payer",
                    models.CharField(
                        choices=[
                            ("issuer", "the issuer itself"),
                            ("depositary", "the depositary, with the issuer's money"),
                        ],
                        max_length=10,
                        verbose_name="who pays",
                    ),
                ),
                (
                    "issue",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="issues.issue",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="BondReturn",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveIntegerField(verbose_name="bonds")),
                ("due_on", models.DateField(verbose_name="due on")),
                ("is_withdrawn", models.BooleanField(default=True)),
                ("returned_on", models.DateField(null=True, verbose_name="given back on")),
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
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="returns",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
                (
                    "line",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="returns",
                        to="payments.payoutline",
                    ),
                ),
            ],
            options={
                "verbose_name": "return of bonds",
                "verbose_name_plural": "returns of bonds",
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("period", models.PositiveSmallIntegerField(null=True)),
                ("cause", models.CharField(db_index=True, max_length=60)),
                (
                    "part",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("no_account", "no usable bank account"),
                            ("returned", "the bank returned the payment"),
                            ("arrest", "the bonds are arrested"),
                            ("pledge", "the bonds are pledged"),
                            ("undisclosed", "the owners are not disclosed"),
                            ("consent", "the time to consent to conversion is running"),
                            ("correction", "it was paid to another holder before a correction"),
                        ],
                        max_length=12,
                    ),
                ),
                ("quantity", models.IntegerField()),
                ("redeemed", models.IntegerField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.account",
                    ),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="claims",
                        to="issues.issue",
                    ),
                ),
                (
                    "payout",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="claims",
                        to="payments.payout",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Dispatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reference", models.CharField(max_length=20, unique=True, verbose_name="number")),
                (
                    "payer",
                    models.CharField(
                        choices=[
                            ("issuer", "the issuer itself"),
                            ("depositary", "the depositary, with the issuer's money"),
                        ],
                        max_length=10,
                        verbose_name="who pays",
                    ),
                ),
                ("made_at", models.DateTimeField(verbose_name="made at")),
                ("execute_on", models.DateField(verbose_name="payment date")),
                ("count", models.PositiveIntegerField(default=0, verbose_name="payments")),
                ("file", models.FileField(blank=True, upload_to="bank-files/%Y")),
                ("sha256", models.CharField(blank=True, max_length=64, verbose_name="SHA-256")),
                ("cancelled_on", models.DateField(null=True, verbose_name="cancelled on")),
                (
                    "payout",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="dispatches",
                        to="payments.payout",
                        verbose_name="payout list",
                    ),
                ),
            ],
            options={
                "verbose_name": "batch of payments",
                "verbose_name_plural": "batches of payments",
                "ordering": ["-id"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Overpayment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveIntegerField()),
                ("redeemed", models.PositiveIntegerField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.account",
                    ),
                ),
                (
                    "payout",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="overpayments",
                        to="payments.payout",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PayerAccount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("currency", models.CharField(max_length=3, verbose_name="account currency")),
                ("iban", models.CharField(max_length=42, verbose_name="IBAN")),
                ("bic", models.CharField(max_length=11, verbose_name="BIC")),
                (
                    "purpose_code",
                    models.CharField(blank=True, max_length=35, verbose_name="purpose code"),
                ),
                (
                    "category_code",
                    models.CharField(blank=True, max_length=4, verbose_name="purpose category"),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="issues.issuer",
                        verbose_name="issuer",
                    ),
                ),
            ],
            options={
                "verbose_name": "payer's account",
                "verbose_name_plural": "payers' accounts",
                "ordering": ["issuer_id", "currency"],
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        max_length=35, unique=True, verbose_name="payment's reference"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("sent", "sent"),
                            ("paid", "paid"),
                            ("returned", "returned"),
                            ("cancelled", "cancelled"),
                        ],
                        default="sent",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("payee", models.CharField(max_length=300, verbose_name="payee")),
                ("iban", models.CharField(max_length=60, verbose_name="IBAN")),
                ("bic", models.CharField(blank=True, max_length=20, verbose_name="BIC")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("amount", depository.core.fields.MoneyField(verbose_name="amount")),
                ("due_on", models.DateField(verbose_name="due on")),
                ("funded_on", models.DateField(null=True)),
                ("paid_on", models.DateField(null=True, verbose_name="paid on")),
                (
                    "document",
                    models.CharField(
                        blank=True, db_default="", max_length=200, verbose_name="payment document"
                    ),
                ),
                ("returned_on", models.DateField(null=True, verbose_name="returned on")),
                (
                    "reason",
                    models.CharField(
                        blank=True, db_default="", max_length=300, verbose_name="reason"
                    ),
                ),
                (
                    "dispatch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="payments.dispatch",
                        verbose_name="batch of payments",
                    ),
                ),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="payments.payoutline",
                        verbose_name="line of a payout list",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Penalty",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "debtor",
                    models.CharField(
                        choices=[
                            ("issuer", "the issuer, for late payment"),
                            ("holder", "the holder, for a late return of bonds"),
                        ],
                        max_length=6,
                        verbose_name="who owes it",
                    ),
                ),
                ("base", depository.core.fields.MoneyField(verbose_name="overdue amount")),
                ("due_on", models.DateField(verbose_name="due on")),
                ("met_on", models.DateField(verbose_name="met on")),
                ("rate", depository.core.fields.RateField(verbose_name="percent a day")),
                ("amount", depository.core.fields.MoneyField(verbose_name="penalty")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("due", "due"),
                            ("listed", "on a payout list"),
                            ("paid", "paid"),
                            ("waived", "waived"),
                        ],
                        default="due",
                        max_length=6,
                        verbose_name="state",
                    ),
                ),
                ("ground", models.CharField(blank=True, max_length=500, verbose_name="ground")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="penalties",
                        to="holders.account",
                        verbose_name="depo account",
                    ),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="penalties",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
                (
                    "line",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="penalty",
                        to="payments.payoutline",
                        verbose_name="paid by",
                    ),
                ),
                (
                    "payment",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="penalty",
                        to="payments.payment",
                        verbose_name="payment",
                    ),
                ),
            ],
            options={
                "verbose_name": "penalty",
                "verbose_name_plural": "penalties",
                "ordering": ["-id"],
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("amount", depository.core.fields.MoneyField(verbose_name="amount")),
                ("document", models.CharField(max_length=200, verbose_name="payment document")),
                (
                    "payout",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="receipts",
                        to="payments.payout",
                    ),
                ),
            ],
            options={
                "ordering": ["date", "id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="TaxRule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "holder_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("individual", "individual"),
                            ("entrepreneur", "individual entrepreneur"),
                            ("company", "company"),
                        ],
                        max_length=12,
                        verbose_name="kind of holder",
                    ),
                ),
                (
                    "residence",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("resident", "residents of Belarus"),
                            ("non_resident", "non-residents"),
                        ],
                        max_length=12,
                        verbose_name="residence",
                    ),
                ),
                (
                    "rate",
                    depository.core.fields.RateField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="tax rate, %",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                ("last_day", models.DateField(blank=True, null=True, verbose_name="last day")),
                ("ground", models.CharField(max_length=300, verbose_name="legal ground")),
                (
                    "holder",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.holder",
                        verbose_name="holder",
                    ),
                ),
            ],
            options={
                "verbose_name": "tax rule",
                "verbose_name_plural": "tax rules",
                "ordering": ["-first_day", "-id"],
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.AddField(
            model_name="payoutline",
            name="tax_rule",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="payments.taxrule",
            ),
        ),
        migrations.AddIndex(
            model_name="payoutline",
            index=models.Index(
                condition=models.Q(("status", "held")), fields=["payout"], name="held_lines"
            ),
        ),
        migrations.AddIndex(
            model_name="payoutline",
            index=models.Index(
                condition=models.Q(("carried_by__isnull", False)),
                fields=["carried_by"],
                name="carried_lines",
            ),
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("payout__isnull", True), ("period__isnull", False)),
                    models.Q(("payout__isnull", False), ("period__isnull", True)),
                    _connector="OR",
                ),
                name="claim_on_one_list",
            ),
        ),
        migrations.AddConstraint(
            model_name="payeraccount",
            constraint=models.UniqueConstraint(
                fields=("issuer", "currency"), name="issuer_pays_from_one"
            ),
        ),
        migrations.AddConstraint(
            model_name="payeraccount",
            constraint=models.UniqueConstraint(
                condition=models.Q(("issuer", None)), fields=("currency",), name="we_pay_from_one"
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ["sent", "paid"])),
                fields=("line",),
                name="paid_once",
            ),
        ),
    ]
