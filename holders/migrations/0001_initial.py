import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("issues", "0001_initial"),
    ]

    operations = [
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
                (
                    "holder",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="accounts",
                        to="holders.holder",
                        verbose_name="holder",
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
                "default_permissions": ("view", "add"),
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
    ]
