from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0008_bankstatement_booking_match_and_more"),
    ]

    operations = [
        migrations.AlterField(
            model_name="earlyredemption",
            name="quantity",
            field=models.PositiveIntegerField(null=True, verbose_name="bonds by the register"),
        ),
    ]
