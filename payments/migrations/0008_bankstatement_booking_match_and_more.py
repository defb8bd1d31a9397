import django.db.models.deletion
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0007_consent_offer_invitation_consent_offer_and_more"),
    ]

    operations = [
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
                    "dispatch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bookings",
                        to="payments.dispatch",
                        verbose_name="batch of payments",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bookings",
                        to="payments.payment",
                        verbose_name="payment",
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
            ],
            options={
                "verbose_name": "bank booking",
                "verbose_name_plural": "bank bookings",
                "ordering": ["-id"],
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
        migrations.AddIndex(
            model_name="booking",
            index=models.Index(fields=["doubt", "state"], name="bookings_in_doubt"),
        ),
        migrations.AddConstraint(
            model_name="match",
            constraint=models.UniqueConstraint(fields=("payment", "is_debit"), name="matched_once"),
        ),
    ]
