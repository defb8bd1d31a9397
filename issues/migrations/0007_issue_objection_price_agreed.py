from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("issues", "0006_duty_counted_from_collateralitem_netassets_valuation_and_more"),
    ]

    operations = [
        migrations.AddField(
            model_name="issue",
            name="objection_price_agreed",
            field=models.BooleanField(default=False, verbose_name="an objector may agree a price"),
        ),
    ]
