import django.db.models.deletion
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0009_bonds_passed_by_an_entry"),
    ]

    operations = [
        migrations.AddField(
            model_name="penalty",
            name="funded_with",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="payments.payout",
            ),
        ),
        migrations.AddField(
            model_name="penalty",
            name="ran_through",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="penalty",
            name="whole",
            field=depository.core.fields.MoneyField(null=True),
        ),
        migrations.AddField(
            model_name="receipt",
            name="came_back",
            field=models.BooleanField(null=True),
        ),
        migrations.AddField(
            model_name="receipt",
            name="other_list",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="payments.payout",
            ),
        ),
    ]
