import django.db.models.deletion
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("issues", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Account",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    models.CharField(max_length=40, unique=True, verbose_name="depo account"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("holder", "holder's account"),
                            ("issuer", "issuer's account"),
                            ("correspondent", "correspondent (LORO) account"),
                            ("disclosed", "owner disclosed by another depositary"),
                        ],
                        default="holder",
                        max_length=13,
                        verbose_name="kind of account",
                    ),
                ),
                ("opened_on", models.DateField(verbose_name="opened on")),
                ("closed_on", models.DateField(null=True, verbose_name="closed on")),
                (
                    "issuer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="accounts",
                        to="issues.issuer",
                        verbose_name="issuer",
                    ),
                ),
            ],
            options={
                "verbose_name": "depo account",
                "verbose_name_plural": "depo accounts",
                "default_permissions": ("view", "add", "change"),
            },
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
            name="Holder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=300, verbose_name="name or full name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("individual", "individual"),
                            ("entrepreneur", "individual entrepreneur"),
                            ("company", "company"),
                        ],
                        max_length=12,
                        verbose_name="kind of holder",
                    ),
                ),
                ("unp", models.CharField(blank=True, max_length=9, verbose_name="UNP")),
                (
                    "personal_id",
                    models.CharField(blank=True, max_length=20, verbose_name="personal number"),
                ),
                (
                    "document",
                    models.CharField(blank=True, max_length=200, verbose_name="identity document"),
                ),
                ("country", models.CharField(default="BY", max_length=2, verbose_name="country")),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="address")),
                ("phone", models.CharField(blank=True, max_length=100, verbose_name="phone")),
                ("email", models.CharField(blank=True, max_length=200, verbose_name="e-mail")),
            ],
            options={
                "verbose_name": "holder",
                "verbose_name_plural": "holders",
                "default_permissions": ("view", "add", "change"),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("unp", ""), _negated=True),
                        fields=("unp",),
                        name="one_per_unp",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("personal_id", ""), _negated=True),
                        fields=("personal_id", "kind"),
                        name="one_per_personal_id",
                    ),
                ],
            },
        ),
        migrations.AddField(
            model_name="account",
            name="holder",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="accounts",
                to="holders.holder",
                verbose_name="holder",
            ),
        ),
        migrations.CreateModel(
            name="Ledger",
            fields=[
                (
                    "issue",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="ledger",
                        serialize=False,
                        to="issues.issue",
                    ),
                ),
                ("checksum", models.CharField(blank=True, max_length=32)),
                (
                    "issuer_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.account",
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
                        limit_choices_to={
                            "closed_on": None,
                            "kind__in": ["holder", "correspondent"],
                        },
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
                        limit_choices_to={
                            "closed_on": None,
                            "kind__in": ["holder", "correspondent"],
                        },
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.account",
                        verbose_name="to account",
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
            name="Register",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="record date")),
                ("version", models.PositiveSmallIntegerField(default=1, verbose_name="version")),
                ("is_current", models.BooleanField(default=True, verbose_name="in force")),
                ("formed_at", models.DateTimeField(verbose_name="formed at")),
                ("last_transfer_id", models.BigIntegerField()),
                ("holders", models.PositiveIntegerField(default=0, verbose_name="holders")),
                ("quantity", models.PositiveIntegerField(default=0, verbose_name="bonds")),
                ("encumbered", models.JSONField(default=dict)),
                (
                    "undisclosed",
                    models.PositiveIntegerField(
                        default=0, verbose_name="bonds of undisclosed owners"
                    ),
                ),
                (
                    "disclosures",
                    models.ManyToManyField(related_name="registers", to="holders.disclosure"),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="registers",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "register of holders",
                "verbose_name_plural": "registers",
                "ordering": ["-date", "-id"],
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="RegisterDigest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(db_index=True, max_length=20)),
                (
                    "register",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.register",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="RegisterLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=300, verbose_name="name or full name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("individual", "individual"),
                            ("entrepreneur", "individual entrepreneur"),
                            ("company", "company"),
                        ],
                        max_length=12,
                        verbose_name="kind of holder",
                    ),
                ),
                ("unp", models.CharField(blank=True, max_length=9, verbose_name="UNP")),
                (
                    "personal_id",
                    models.CharField(blank=True, max_length=20, verbose_name="personal number"),
                ),
                (
                    "document",
                    models.CharField(blank=True, max_length=200, verbose_name="identity document"),
                ),
                ("country", models.CharField(default="BY", max_length=2, verbose_name="country")),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="address")),
                ("phone", models.CharField(blank=True, max_length=100, verbose_name="phone")),
                ("email", models.CharField(blank=True, max_length=200, verbose_name="e-mail")),
                ("number", models.CharField(max_length=40)),
                ("is_undisclosed", models.BooleanField()),
                ("bank_currency", models.CharField(max_length=3)),
                ("iban", models.CharField(max_length=60)),
                ("bic", models.CharField(max_length=20)),
                ("is_payable", models.BooleanField()),
                ("quantity", models.PositiveIntegerField()),
                ("pledged", models.PositiveIntegerField()),
                ("arrested", models.PositiveIntegerField()),
                ("blocked", models.PositiveIntegerField()),
                ("reserved", models.PositiveIntegerField()),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="holders.account",
                    ),
                ),
                (
                    "register",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="lines",
                        to="holders.register",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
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
        migrations.CreateModel(
            name="TradingStop",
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
                            ("early_redemption", "early redemption"),
                            ("suspension", "placement suspended"),
                            ("ban", "issue voided or banned"),
                        ],
                        max_length=16,
                        verbose_name="reason",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                ("last_day", models.DateField(blank=True, null=True, verbose_name="last day")),
                ("ground", models.CharField(max_length=300, verbose_name="ground")),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="stops",
                        to="issues.issue",
                    ),
                ),
            ],
            options={
                "ordering": ["first_day"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Transfer",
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
                            ("registration", "registration of the issue"),
                            ("opening", "opening balance"),
                            ("placement", "placement"),
                            ("sale", "sale"),
                            ("gift", "gift"),
                            ("inheritance", "inheritance"),
                            ("court_order", "court order"),
                            ("buyback", "buyback"),
                            ("agreed_buyback", "buyback by agreement"),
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
                            ("reservation", "reservation"),
                            ("reservation_end", "end of a reservation"),
                            ("conversion", "placement by conversion"),
                            ("redemption", "withdrawal from circulation"),
                            ("return", "return to the issuer"),
                            ("annulment", "annulment"),
                            ("reversal", "reversal"),
                        ],
                        max_length=16,
                        verbose_name="operation",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "from_section",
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
                (
                    "to_section",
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
                        verbose_name="to section",
                    ),
                ),
                ("quantity", models.PositiveIntegerField(verbose_name="bonds")),
                (
                    "reference",
                    models.CharField(max_length=100, unique=True, verbose_name="reference"),
                ),
                ("ground", models.CharField(blank=True, max_length=300, verbose_name="ground")),
                ("recorded_at", models.DateTimeField(verbose_name="recorded at")),
                (
                    "recorded_by",
                    models.CharField(blank=True, max_length=150, verbose_name="recorded by"),
                ),
                ("checksum", models.CharField(max_length=32)),
                (
                    "from_account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debits",
                        to="holders.account",
                        verbose_name="from account",
                    ),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transfers",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="holders.transfer",
                        verbose_name="reverses",
                    ),
                ),
                (
                    "to_account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="credits",
                        to="holders.account",
                        verbose_name="to account",
                    ),
                ),
            ],
            options={
                "verbose_name": "journal entry",
                "verbose_name_plural": "journal",
                "permissions": [("correct_transfer", "Can reverse and correct entries")],
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.AddField(
            model_name="order",
            name="transfer",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="holders.transfer",
                verbose_name="journal entry",
            ),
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
            name="Balance",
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
                        verbose_name="section",
                    ),
                ),
                ("quantity", models.PositiveIntegerField(verbose_name="bonds")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="balances",
                        to="holders.account",
                    ),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="balances",
                        to="issues.issue",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(fields=["issue", "section", "quantity"], name="largest_balances")
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("issue", "account", "section"), name="one_balance"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="BankAccount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "currency",
                    models.CharField(default="BYN", max_length=3, verbose_name="account currency"),
                ),
                ("iban", models.CharField(max_length=60, verbose_name="IBAN")),
                ("bic", models.CharField(blank=True, max_length=20, verbose_name="BIC")),
                (
                    "form",
                    models.CharField(
                        choices=[
                            ("belarus", "IBAN at a Belarusian bank"),
                            ("legacy", "old 13-digit account"),
                            ("foreign", "IBAN abroad"),
                            ("invalid", "not a valid IBAN"),
                        ],
                        max_length=7,
                        verbose_name="check",
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bank_accounts",
                        to="holders.account",
                    ),
                ),
            ],
            options={
                "default_permissions": ("change",),
                "constraints": [
                    models.UniqueConstraint(fields=("account", "currency"), name="one_per_currency")
                ],
            },
        ),
        migrations.CreateModel(
            name="BuyerLink",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=300, verbose_name="listed buyer")),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="buyer_links",
                        to="issues.issue",
                    ),
                ),
                (
                    "holder",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.holder",
                        verbose_name="holder",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("issue", "name"), name="one_link_a_name")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("holder__isnull", True), ("issuer__isnull", False), ("kind", "issuer")
                    ),
                    models.Q(
                        models.Q(("kind", "issuer"), _negated=True),
                        ("holder__isnull", False),
                        ("issuer__isnull", True),
                    ),
                    _connector="OR",
                ),
                name="account_has_one_owner",
            ),
        ),
        migrations.AddConstraint(
            model_name="register",
            constraint=models.UniqueConstraint(
                fields=("issue", "date", "version"), name="register_versions"
            ),
        ),
        migrations.AddConstraint(
            model_name="register",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)),
                fields=("issue", "date"),
                name="one_register",
            ),
        ),
        migrations.AddIndex(
            model_name="registerline",
            index=models.Index(fields=["register", "id"], name="register_in_order"),
        ),
        migrations.AddConstraint(
            model_name="registerline",
            constraint=models.UniqueConstraint(
                fields=("register", "account"), name="one_line_an_account"
            ),
        ),
        migrations.AddIndex(
            model_name="transfer",
            index=models.Index(fields=["issue", "date"], name="journal_by_date"),
        ),
        migrations.AddConstraint(
            model_name="transfer",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gt", 0)), name="moves_some_bonds"
            ),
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
