from decimal import Decimal

import django.core.validators
from django.db import migrations

import depository.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0002_import"),
    ]

    operations = [
        migrations.AddField(
            model_name="office",
            name="collateral_limit",
            field=depository.core.fields.RateField(
                default=Decimal("80"),
                help_text="An issue that, with the prior claims, goes past it gets a warning.",
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(100),
                ],
                verbose_name="limit of debt to collateral, %",
            ),
        ),
    ]
