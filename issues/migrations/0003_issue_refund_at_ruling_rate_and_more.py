import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("issues", "0002_issue_amendment_disclosure_days_and_more"),
    ]

    operations = [
        migrations.AddField(
            model_name="issue",
            name="refund_at_ruling_rate",
            field=models.BooleanField(
                default=False, verbose_name="income at the rate in force on the day of the ruling"
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="refund_calendar_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(400)],
                verbose_name="refund within, calendar days",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="refund_from",
            field=models.CharField(
                blank=True,
                choices=[
                    ("ruling", "the regulator's ruling"),
                    ("receipt", "the issuer's receipt of the ruling"),
                ],
                max_length=10,
                verbose_name="the time to refund runs from",
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="refund_in_byn",
            field=models.BooleanField(default=False, verbose_name="refunded in BYN only"),
        ),
    ]
