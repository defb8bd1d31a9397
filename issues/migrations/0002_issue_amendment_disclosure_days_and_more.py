import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("issues", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="issue",
            name="amendment_disclosure_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="an amendment is disclosed within, working days",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="amendment_filing_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="an amendment is filed within, calendar days",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="annual_report_months",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="annual report, months after the year",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="approved_report_months",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="annual report, months after its approval",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="ban_disclosure_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="a ban is disclosed within, working days",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="bankruptcy_disclosure_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="bankruptcy is disclosed within, working days",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="early_disclosure_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="early redemption is disclosed within, working days",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="early_letter_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="holders are told of early redemption within, calendar days",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="lost_collateral_months",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="irreplaceable collateral is reported within, months",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="objection_from",
            field=models.CharField(
                blank=True,
                choices=[
                    ("publication", "publication of the notice"),
                    ("receipt", "the holder's receipt of the notice"),
                ],
                max_length=12,
                verbose_name="the time to object runs from",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="quarterly_report_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="quarterly report, calendar days after the quarter",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="reorganisation_disclosure_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="reorganisation or liquidation is disclosed within, working days",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="replacement_notice_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="replacement of collateral is reported within, calendar days",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="suspension_disclosure_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="a suspension is disclosed within, working days",
            ),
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
    ]
