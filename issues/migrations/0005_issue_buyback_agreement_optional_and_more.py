from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("issues", "0004_issue_converts_from_register"),
    ]

    operations = [
        migrations.AddField(
            model_name="issue",
            name="buyback_agreement_optional",
            field=models.BooleanField(
                default=False, verbose_name="agreement with the terms may be left out"
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="buyback_document_optional",
            field=models.BooleanField(
                default=False, verbose_name="the identity document may be left out"
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="buyback_payment_day_fixed",
            field=models.BooleanField(
                default=False, verbose_name="a contract cannot move the payment day"
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="buyback_unp_optional",
            field=models.BooleanField(default=False, verbose_name="the UNP may be left out"),
        ),
    ]
