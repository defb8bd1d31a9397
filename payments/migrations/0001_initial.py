import django.core.validators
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
            ],
            options={
                "verbose_name": "batch of payments",
                "verbose_name_plural": "batches of payments",
                "ordering": ["-id"],
                "default_permissions": ("view", "add", "change"),
            },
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
            name="BankStatement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="file")),
                ("file", models.FileField(max_length=200, upload_to="")),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("currency", models.CharField(blank=True, max_length=3)),
                ("imported_at", models.DateTimeField(verbose_name="when")),
                ("imported_by", models.CharField(blank=True, max_length=150, verbose_name="who")),
                ("first_day", models.DateField(null=True, verbose_name="first day")),
                ("last_day", models.DateField(null=True, verbose_name="last day")),
                ("booked", models.PositiveIntegerField(verbose_name="bookings in the file")),
                ("pending", models.PositiveIntegerField(verbose_name="not yet booked by the bank")),
            ],
            options={
                "verbose_name": "bank statement",
                "verbose_name_plural": "bank statements",
                "ordering": ["-id"],
                "default_permissions": ("view", "add"),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("sha256", "currency"), name="statement_read_once"
                    )
                ],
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
                ("due_on", models.DateField(null=True, verbose_name="due on")),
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
            ],
            options={
                "verbose_name": "return of bonds",
                "verbose_name_plural": "returns of bonds",
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Buyback",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="buyback date")),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="buybacks",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "buyback",
                "verbose_name_plural": "buybacks by date",
                "ordering": ["-date", "-id"],
                "default_permissions": ("view",),
            },
        ),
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
            name="Booking",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("row", models.PositiveIntegerField(verbose_name="row of the file")),
                ("fingerprint", models.CharField(db_index=True, max_length=32)),
                ("day", models.DateField(verbose_name="date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("debit", "debit"),
                            ("credit", "credit"),
                            ("return", "return or reversal"),
                            ("rejection", "rejection"),
                        ],
                        max_length=10,
                        verbose_name="movement",
                    ),
                ),
                ("amount", depository.core.fields.MoneyField(verbose_name="amount")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                (
                    "charges",
                    depository.core.fields.MoneyField(null=True, verbose_name="bank charges"),
                ),
                (
                    "reference",
                    models.CharField(blank=True, max_length=35, verbose_name="payment's reference"),
                ),
                (
                    "bank_reference",
                    models.CharField(blank=True, max_length=80, verbose_name="bank's reference"),
                ),
                (
                    "account",
                    models.CharField(blank=True, max_length=60, verbose_name="statement's account"),
                ),
                (
                    "party",
                    models.CharField(blank=True, max_length=300, verbose_name="counterparty"),
                ),
                (
                    "party_account",
                    models.CharField(
                        blank=True, max_length=60, verbose_name="counterparty's account"
                    ),
                ),
                (
                    "purpose",
                    models.CharField(blank=True, max_length=500, verbose_name="purpose of payment"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "to be resolved"),
                            ("matched", "matched"),
                            ("set_aside", "set aside"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "doubt",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("paid_twice", "this payment was already debited"),
                            ("paid_by_hand", "this payment is marked as paid on another day"),
                            ("cancelled", "this payment was cancelled"),
                            ("after_return", "debited after the payment had come back"),
                            ("no_reference", "it names no single payment of ours"),
                            ("unknown", "no payment has this reference"),
                            ("amount", "the amount or currency differs from the payment's"),
                            (
                                "short",
                                "less came back than was sent; the bank may have kept a charge",
                            ),
                            (
                                "account",
                                "the payer's or the payee's account differs from the payment's",
                            ),
                            ("date", "it is dated before the payment was sent or paid"),
                            ("unbalanced", "the entry's details do not add up to its amount"),
                            ("rejected", "the bank says that it did not make this payment"),
                            ("not_debited", "money came in for a payment that is not yet debited"),
                            (
                                "not_out",
                                "money came in for a payment already returned or cancelled",
                            ),
                            ("maybe_second", "what came back may be the second of two debits"),
                            (
                                "batch_credit",
                                "money came in for a batch, and is not called a return",
                            ),
                        ],
                        max_length=12,
                        verbose_name="why it was not matched",
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        blank=True, max_length=500, verbose_name="clerk's explanation"
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bookings",
                        to="payments.bankstatement",
                        verbose_name="bank statement",
                    ),
                ),
                (
                    "dispatch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bookings",
                        to="payments.dispatch",
                        verbose_name="batch of payments",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank booking",
                "verbose_name_plural": "bank bookings",
                "ordering": ["-id"],
                "default_permissions": ("view", "change"),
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
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Match",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_debit", models.BooleanField()),
                (
                    "booking",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="matches",
                        to="payments.booking",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="matches",
                        to="payments.payment",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="booking",
            name="payment",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="bookings",
                to="payments.payment",
                verbose_name="payment",
            ),
        ),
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
                ("is_frozen", models.BooleanField(default=False)),
                ("revision", models.PositiveIntegerField(default=0, verbose_name="revision")),
                ("scheduled_on", models.DateField(verbose_name="scheduled date")),
                ("payment_date", models.DateField(verbose_name="payment date")),
                ("currencies", models.JSONField(default=list, verbose_name="paid in")),
                (
                    "principal_per_bond",
                    depository.core.fields.MoneyField(verbose_name="nominal per bond"),
                ),
                (
                    "income_per_bond",
                    depository.core.fields.MoneyField(verbose_name="income per bond"),
                ),
                ("earns_through", models.DateField(null=True)),
                ("rate_day", models.DateField(null=True)),
                ("stretches", models.JSONField(default=list)),
                ("provisional", models.BooleanField(default=False, verbose_name="provisional")),
                (
                    "exchange_rate",
                    depository.core.fields.RateField(null=True, verbose_name="exchange rate"),
                ),
                ("is_price", models.BooleanField(default=False)),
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
        migrations.AddField(
            model_name="offer",
            name="payout",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="offer",
                to="payments.payout",
                verbose_name="payout list",
            ),
        ),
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
                (
                    "quantity",
                    models.PositiveIntegerField(null=True, verbose_name="bonds by the register"),
                ),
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
                    "stop",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="holders.tradingstop",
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
            ],
            options={
                "verbose_name": "early redemption",
                "verbose_name_plural": "early redemptions and refunds",
                "ordering": ["-date", "-id"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.AddField(
            model_name="dispatch",
            name="payout",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="dispatches",
                to="payments.payout",
                verbose_name="payout list",
            ),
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
            name="Application",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveIntegerField(verbose_name="bonds")),
                (
                    "redeemed",
                    models.PositiveIntegerField(
                        default=0, verbose_name="taken out for early redemption"
                    ),
                ),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("terms", "a date listed in the decision"),
                            ("agreement", "agreement with the issuer"),
                            ("objection", "objection to a replacement of collateral"),
                        ],
                        default="terms",
                        max_length=10,
                        verbose_name="bought under",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("received", "received"),
                            ("accepted", "accepted"),
                            ("delivered", "delivered"),
                            ("paid", "paid"),
                            ("refused", "refused"),
                            ("withdrawn", "withdrawn"),
                            ("lapsed", "lapsed"),
                        ],
                        default="received",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("entered_on", models.DateField()),
                ("received_on", models.DateField(verbose_name="received on")),
                ("by_fax", models.BooleanField(default=False, verbose_name="came by fax")),
                ("original_on", models.DateField(null=True, verbose_name="original received on")),
                (
                    "name",
                    models.CharField(blank=True, max_length=300, verbose_name="name or full name"),
                ),
                ("unp", models.CharField(blank=True, max_length=9, verbose_name="UNP")),
                (
                    "document",
                    models.CharField(blank=True, max_length=200, verbose_name="identity document"),
                ),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="address")),
                ("phone", models.CharField(blank=True, max_length=100, verbose_name="phone")),
                (
                    "iban",
                    models.CharField(
                        blank=True, max_length=60, verbose_name="bank account for the money"
                    ),
                ),
                (
                    "agrees",
                    models.BooleanField(
                        default=False, verbose_name="agrees with the terms of the buyback"
                    ),
                ),
                (
                    "is_signed",
                    models.BooleanField(
                        default=False, verbose_name="signed, and sealed where a seal is due"
                    ),
                ),
                (
                    "has_statement",
                    models.BooleanField(default=False, verbose_name="account statement attached"),
                ),
                ("accepted_on", models.DateField(null=True, verbose_name="accepted on")),
                (
                    "late_decision",
                    models.CharField(
                        blank=True,
                        max_length=300,
                        verbose_name="issuer's decision to accept it late",
                    ),
                ),
                (
                    "contract",
                    models.CharField(
                        blank=True, max_length=300, verbose_name="contract or other ground"
                    ),
                ),
                (
                    "agreed_price",
                    depository.core.fields.MoneyField(
                        blank=True, null=True, verbose_name="agreed price per bond"
                    ),
                ),
                (
                    "pays_on",
                    models.DateField(
                        blank=True, null=True, verbose_name="payment day under the contract"
                    ),
                ),
                ("ended_on", models.DateField(null=True, verbose_name="ended on")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applications",
                        to="holders.account",
                        verbose_name="depo account",
                    ),
                ),
                (
                    "delivery",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.transfer",
                        verbose_name="delivery of bonds",
                    ),
                ),
                (
                    "reservation",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.transfer",
                        verbose_name="reservation",
                    ),
                ),
                (
                    "buyback",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applications",
                        to="payments.buyback",
                        verbose_name="buyback",
                    ),
                ),
                (
                    "payouts",
                    models.ManyToManyField(related_name="applications", to="payments.payout"),
                ),
            ],
            options={
                "verbose_name": "buyback application",
                "verbose_name_plural": "buyback applications",
                "ordering": ["-id"],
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
                            ("sent", "sent"),
                            ("paid", "paid"),
                            ("cancelled", "cancelled"),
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
                (
                    "pay_currency",
                    models.CharField(blank=True, max_length=3, verbose_name="paid in"),
                ),
                ("pay_amount", depository.core.fields.MoneyField(null=True, verbose_name="to pay")),
                ("tax", depository.core.fields.MoneyField(null=True, verbose_name="tax")),
                (
                    "payee",
                    models.CharField(
                        blank=True, db_default="", max_length=300, verbose_name="payee"
                    ),
                ),
                ("iban", models.CharField(blank=True, max_length=60, verbose_name="IBAN")),
                ("bic", models.CharField(blank=True, max_length=20, verbose_name="BIC")),
                ("due_on", models.DateField(null=True, verbose_name="due on")),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="payout_lines",
                        to="holders.account",
                        verbose_name="depo account",
                    ),
                ),
                (
                    "carried_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="carried_lines",
                        to="payments.payout",
                        verbose_name="paid together with",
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
                        verbose_name="payout list",
                    ),
                ),
            ],
            options={
                "verbose_name": "line of a payout list",
                "verbose_name_plural": "Owed and unpaid",
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.AddField(
            model_name="payment",
            name="line",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="payments",
                to="payments.payoutline",
                verbose_name="line of a payout list",
            ),
        ),
        migrations.AddField(
            model_name="bondreturn",
            name="line",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="returns",
                to="payments.payoutline",
            ),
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
        migrations.AddConstraint(
            model_name="buyback",
            constraint=models.UniqueConstraint(fields=("issue", "date"), name="one_buyback_a_day"),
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
            model_name="match",
            constraint=models.UniqueConstraint(fields=("payment", "is_debit"), name="matched_once"),
        ),
        migrations.AddIndex(
            model_name="booking",
            index=models.Index(fields=["doubt", "state"], name="bookings_in_doubt"),
        ),
        migrations.AddConstraint(
            model_name="payout",
            constraint=models.UniqueConstraint(
                fields=("issue", "period"), name="one_list_a_period"
            ),
        ),
        migrations.AddConstraint(
            model_name="offer",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "open")), fields=("issue",), name="one_open_offer"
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
            model_name="payment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ["sent", "paid"])),
                fields=("line",),
                name="paid_once",
            ),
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
        migrations.AddIndex(
            model_name="payoutline",
            index=models.Index(fields=["payout", "id"], name="payout_in_order"),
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
    ]
