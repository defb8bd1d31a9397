from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0009_alter_earlyredemption_quantity"),
    ]

    operations = [
        migrations.AddField(
            model_name="application",
            name="redeemed",
            field=models.PositiveIntegerField(
                default=0, verbose_name="taken out for early redemption"
            ),
        ),
    ]
