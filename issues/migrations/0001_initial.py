from decimal import Decimal

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="DayMove",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day_off", models.DateField(unique=True, verbose_name="becomes a day off")),
                (
                    "worked_on",
                    models.DateField(
                        blank=True, null=True, unique=True, verbose_name="worked in exchange"
                    ),
                ),
                ("ground", models.CharField(max_length=300, verbose_name="decree")),
            ],
            options={
                "verbose_name": "moved working day",
                "verbose_name_plural": "moved working days",
                "ordering": ["-day_off"],
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Issue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("serviced_from", models.DateField(verbose_name="serviced from")),
                ("closed_on", models.DateField(blank=True, null=True, verbose_name="closed on")),
                (
                    "code",
                    models.CharField(
                        max_length=40,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^\\w[\\w.-]*\\Z", "use letters, digits, dots and hyphens"
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                (
                    "number",
                    models.PositiveSmallIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="issue number",
                    ),
                ),
                ("series", models.CharField(blank=True, max_length=40, verbose_name="series")),
                (
                    "registration_number",
                    models.CharField(blank=True, max_length=40, verbose_name="registration number"),
                ),
                ("isin", models.CharField(blank=True, max_length=12, verbose_name="ISIN")),
                ("decided_on", models.DateField(verbose_name="date of the decision")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                (
                    "nominal",
                    depository.core.fields.MoneyField(
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="nominal",
                    ),
                ),
                (
                    "quantity",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(2000000000),
                        ],
                        verbose_name="bonds issued",
                    ),
                ),
                ("maturity", models.DateField(verbose_name="maturity")),
                (
                    "circulation_days",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="days in circulation"
                    ),
                ),
                (
                    "issuer_account",
                    models.CharField(
                        blank=True, max_length=40, verbose_name="issuer's depo account"
                    ),
                ),
                ("placement_start", models.DateField(verbose_name="placement starts")),
                ("placement_end", models.DateField(verbose_name="placement ends")),
                (
                    "sale",
                    models.CharField(
                        choices=[("open", "open sale"), ("closed", "closed sale")],
                        max_length=10,
                        verbose_name="way of placement",
                    ),
                ),
                ("holder_kinds", models.JSONField(verbose_name="who may hold")),
                (
                    "residents_only",
                    models.BooleanField(default=False, verbose_name="residents only"),
                ),
                (
                    "stop_working_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="trading stops, working days before payment",
                    ),
                ),
                (
                    "coupon_type",
                    models.CharField(
                        choices=[
                            ("fixed", "fixed rate"),
                            ("daily", "index, day by day"),
                            ("fixing", "index, fixed for periods"),
                        ],
                        max_length=10,
                        verbose_name="kind of income",
                    ),
                ),
                (
                    "rate",
                    depository.core.fields.RateField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="rate, % a year",
                    ),
                ),
                (
                    "index",
                    models.CharField(
                        blank=True,
                        max_length=30,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[a-z][a-z0-9_]{3,}\\Z", "use four or more small Latin letters"
                            )
                        ],
                        verbose_name="index",
                    ),
                ),
                (
                    "spread",
                    depository.core.fields.RateField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-1000),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="spread, points",
                    ),
                ),
                (
                    "fixing_decimals",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(10)],
                        verbose_name="decimals of the fixing",
                    ),
                ),
                (
                    "fixing_days_before",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="fixing, days before the period",
                    ),
                ),
                (
                    "reset_periods",
                    models.JSONField(
                        blank=True, default=list, verbose_name="periods that reset the rate"
                    ),
                ),
                (
                    "record_working_days",
                    models.PositiveSmallIntegerField(
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="record date, working days before payment",
                    ),
                ),
                (
                    "record_on_day_off",
                    models.CharField(
                        blank=True,
                        choices=[("following", "moves to the next working day")],
                        max_length=10,
                        verbose_name="record date on a day off",
                    ),
                ),
                ("currencies", models.JSONField(verbose_name="paid in")),
                (
                    "issuer_penalty",
                    depository.core.fields.RateField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="issuer's penalty, % a day",
                    ),
                ),
                (
                    "holder_penalty",
                    depository.core.fields.RateField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="holder's penalty, % a day",
                    ),
                ),
                (
                    "buyback_notice_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="application, working days before",
                    ),
                ),
                (
                    "buyback_price_on_day_off",
                    models.CharField(
                        blank=True,
                        choices=[("nominal", "nominal"), ("current", "current price")],
                        max_length=10,
                        verbose_name="price after a day off",
                    ),
                ),
                (
                    "buyback_delivery_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="delivery, working days before",
                    ),
                ),
                (
                    "buyback_needs_statement",
                    models.BooleanField(default=False, verbose_name="account statement required"),
                ),
                (
                    "buyback_unp_optional",
                    models.BooleanField(default=False, verbose_name="the UNP may be left out"),
                ),
                (
                    "buyback_document_optional",
                    models.BooleanField(
                        default=False, verbose_name="the identity document may be left out"
                    ),
                ),
                (
                    "buyback_agreement_optional",
                    models.BooleanField(
                        default=False, verbose_name="agreement with the terms may be left out"
                    ),
                ),
                (
                    "buyback_payment_day_fixed",
                    models.BooleanField(
                        default=False, verbose_name="a contract cannot move the payment day"
                    ),
                ),
                (
                    "buyback_late_allowed",
                    models.BooleanField(default=False, verbose_name="a late one may be accepted"),
                ),
                (
                    "buyback_fax_allowed",
                    models.BooleanField(default=False, verbose_name="may come by fax"),
                ),
                (
                    "buyback_original_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="original follows within, working days",
                    ),
                ),
                (
                    "redeemable_at_will",
                    models.BooleanField(
                        default=False, verbose_name="the issuer may redeem at will"
                    ),
                ),
                (
                    "early_record_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="register, working days before",
                    ),
                ),
                (
                    "early_notice_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="notice, working days before",
                    ),
                ),
                (
                    "refund_calendar_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="refund within, calendar days",
                    ),
                ),
                (
                    "refund_from",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("ruling", "the regulator's ruling"),
                            ("receipt", "the issuer's receipt of the ruling"),
                        ],
                        max_length=10,
                        verbose_name="the time to refund runs from",
                    ),
                ),
                (
                    "refund_in_byn",
                    models.BooleanField(default=False, verbose_name="refunded in BYN only"),
                ),
                (
                    "refund_at_ruling_rate",
                    models.BooleanField(
                        default=False,
                        verbose_name="income at the rate in force on the day of the ruling",
                    ),
                ),
                ("convertible", models.BooleanField(default=False, verbose_name="convertible")),
                (
                    "converts_from_register",
                    models.BooleanField(
                        default=False, verbose_name="only holders on the redemption register"
                    ),
                ),
                (
                    "consent_calendar_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="consent within, calendar days",
                    ),
                ),
                (
                    "consent_working_days_before",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="consent, working days before",
                    ),
                ),
                (
                    "contract_calendar_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="contract within, calendar days",
                    ),
                ),
                (
                    "contract_working_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="contract within, working days",
                    ),
                ),
                (
                    "security_kind",
                    models.CharField(
                        blank=True,
                        choices=[("collateral", "collateral"), ("net_assets", "net assets")],
                        max_length=12,
                        verbose_name="backed by",
                    ),
                ),
                (
                    "net_assets",
                    depository.core.fields.MoneyField(
                        blank=True, null=True, verbose_name="net assets, BYN"
                    ),
                ),
                (
                    "net_assets_on",
                    models.DateField(blank=True, null=True, verbose_name="net assets as of"),
                ),
                (
                    "replace_within_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="security is replaced within, months",
                    ),
                ),
                (
                    "objection_calendar_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="objections within, calendar days",
                    ),
                ),
                (
                    "objection_working_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="objections within, working days",
                    ),
                ),
                (
                    "objection_remedy",
                    models.CharField(
                        blank=True,
                        choices=[("buyback", "buyback"), ("early_redemption", "early redemption")],
                        max_length=20,
                        verbose_name="an objector gets",
                    ),
                ),
                (
                    "remedy_working_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="objector is paid within, working days",
                    ),
                ),
                (
                    "objection_price_agreed",
                    models.BooleanField(
                        default=False, verbose_name="an objector may agree a price"
                    ),
                ),
                (
                    "objection_from",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("publication", "publication of the notice"),
                            ("receipt", "the holder's receipt of the notice"),
                        ],
                        max_length=12,
                        verbose_name="the time to object runs from",
                    ),
                ),
                (
                    "early_disclosure_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="early redemption is disclosed within, working days",
                    ),
                ),
                (
                    "early_letter_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="holders are told of early redemption within, calendar days",
                    ),
                ),
                (
                    "replacement_notice_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="replacement of collateral is reported within, calendar days",
                    ),
                ),
                (
                    "lost_collateral_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="irreplaceable collateral is reported within, months",
                    ),
                ),
                (
                    "amendment_filing_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="an amendment is filed within, calendar days",
                    ),
                ),
                (
                    "amendment_disclosure_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="an amendment is disclosed within, working days",
                    ),
                ),
                (
                    "suspension_disclosure_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="a suspension is disclosed within, working days",
                    ),
                ),
                (
                    "ban_disclosure_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="a ban is disclosed within, working days",
                    ),
                ),
                (
                    "reorganisation_disclosure_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="reorganisation or liquidation is disclosed within, working days",
                    ),
                ),
                (
                    "bankruptcy_disclosure_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="bankruptcy is disclosed within, working days",
                    ),
                ),
                (
                    "quarterly_report_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="quarterly report, calendar days after the quarter",
                    ),
                ),
                (
                    "annual_report_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="annual report, months after the year",
                    ),
                ),
                (
                    "approved_report_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(400)],
                        verbose_name="annual report, months after its approval",
                    ),
                ),
            ],
            options={
                "verbose_name": "issue",
                "verbose_name_plural": "issues",
                "ordering": ["code"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Issuer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=300, verbose_name="name")),
                (
                    "short_name",
                    models.CharField(blank=True, max_length=200, verbose_name="short name"),
                ),
                ("unp", models.CharField(max_length=9, unique=True, verbose_name="UNP")),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="address")),
            ],
            options={
                "verbose_name": "issuer",
                "verbose_name_plural": "issuers",
                "ordering": ["name"],
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="RateSeries",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=30, unique=True, verbose_name="code")),
                ("known_until", models.DateField(null=True, verbose_name="known through")),
            ],
            options={
                "verbose_name": "rate series",
                "verbose_name_plural": "rates",
                "ordering": ["code"],
                "default_permissions": ("view", "change"),
            },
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
            name="Collateral",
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
                (
                    "value",
                    depository.core.fields.MoneyField(
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="valuation",
                    ),
                ),
                ("valued_on", models.DateField(verbose_name="valued on")),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="collateral",
                        to="issues.issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "collateral",
                "verbose_name_plural": "collateral",
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Buyer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=300, verbose_name="name")),
                ("unp", models.CharField(blank=True, max_length=9, verbose_name="UNP")),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="buyers",
                        to="issues.issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "listed buyer",
                "verbose_name_plural": "listed buyers",
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="BuybackDate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="buyback_dates",
                        to="issues.issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "buyback date",
                "verbose_name_plural": "buyback dates",
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="IssueDraft",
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
                            ("open", "being filled in"),
                            ("waiting", "awaits approval"),
                            ("done", "registered"),
                            ("discarded", "discarded"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("code", models.CharField(blank=True, max_length=40, verbose_name="code")),
                ("source", models.CharField(blank=True, max_length=200, verbose_name="file")),
                ("file", models.FileField(blank=True, upload_to="")),
                ("findings", models.JSONField(default=dict)),
                ("typed", models.JSONField(default=dict)),
                ("saved_at", models.DateTimeField(verbose_name="saved at")),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="drafts",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "draft of an issue",
                "verbose_name_plural": "drafts of issues",
                "ordering": ["-id"],
                "default_permissions": ("view",),
            },
        ),
        migrations.AddField(
            model_name="issue",
            name="issuer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="issues",
                to="issues.issuer",
                verbose_name="issuer",
            ),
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
            name="PrintedPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    models.PositiveSmallIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="period",
                    ),
                ),
                ("start", models.DateField(verbose_name="start")),
                ("end", models.DateField(verbose_name="end")),
                ("days", models.PositiveSmallIntegerField(verbose_name="days")),
                ("record", models.DateField(verbose_name="record date")),
                (
                    "rate",
                    depository.core.fields.RateField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="rate, % a year",
                    ),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="periods",
                        to="issues.issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "period",
                "verbose_name_plural": "printed periods",
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PriorClaim",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=300, verbose_name="name")),
                (
                    "amount",
                    depository.core.fields.MoneyField(
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="amount",
                    ),
                ),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prior_claims",
                        to="issues.issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "prior claim",
                "verbose_name_plural": "prior claims",
                "ordering": ["id"],
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("value", depository.core.fields.RateField(verbose_name="rate")),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rates",
                        to="issues.rateseries",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="TermsVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveSmallIntegerField(verbose_name="version")),
                ("date", models.DateField(verbose_name="date")),
                ("ground", models.CharField(blank=True, max_length=300, verbose_name="ground")),
                ("document", models.TextField()),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="issues.issue",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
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
        migrations.CreateModel(
            name="Duty",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100)),
                ("message", models.CharField(max_length=300)),
                ("values", models.JSONField(default=dict)),
                (
                    "party",
                    models.CharField(
                        choices=[
                            ("issuer", "issuer"),
                            ("holder", "holder"),
                            ("depositary", "depositary"),
                        ],
                        max_length=12,
                        verbose_name="owed by",
                    ),
                ),
                ("due_on", models.DateField(blank=True, null=True, verbose_name="due on")),
                (
                    "counted_from",
                    models.DateField(blank=True, null=True, verbose_name="counted from"),
                ),
                ("subject_type", models.CharField(max_length=60)),
                ("subject_id", models.BigIntegerField()),
                ("subject_name", models.CharField(max_length=300, verbose_name="concerns")),
                ("done_on", models.DateField(blank=True, null=True, verbose_name="done on")),
                (
                    "reference",
                    models.CharField(
                        blank=True, max_length=300, verbose_name="supporting document"
                    ),
                ),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="duties",
                        to="issues.issue",
                        verbose_name="issue",
                    ),
                ),
            ],
            options={
                "verbose_name": "duty",
                "verbose_name_plural": "duties and deadlines",
                "ordering": [models.OrderBy(models.F("due_on"), nulls_last=True), "id"],
                "default_permissions": ("view", "add", "change"),
                "indexes": [models.Index(fields=["done_on", "due_on"], name="duties_by_date")],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("subject_id", "subject_type", "key", "issue"), name="duty_once"
                    )
                ],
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
        migrations.AddConstraint(
            model_name="rate",
            constraint=models.UniqueConstraint(fields=("series", "date"), name="one_rate_a_day"),
        ),
        migrations.AddConstraint(
            model_name="termsversion",
            constraint=models.UniqueConstraint(fields=("issue", "number"), name="terms_in_order"),
        ),
    ]
