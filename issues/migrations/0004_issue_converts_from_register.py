from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("issues", "0003_issue_refund_at_ruling_rate_and_more"),
    ]

    operations = [
        migrations.AddField(
            model_name="issue",
            name="converts_from_register",
            field=models.BooleanField(
                default=False, verbose_name="only holders on the redemption register"
            ),
        ),
    ]
