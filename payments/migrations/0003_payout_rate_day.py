from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0002_alter_payoutline_options_payout_currencies_and_more"),
    ]

    operations = [
        migrations.AddField(
            model_name="payout",
            name="rate_day",
            field=models.DateField(null=True),
        ),
    ]
