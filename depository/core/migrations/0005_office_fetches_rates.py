from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_alter_approval_options_alter_auditrecord_options_and_more"),
    ]

    operations = [
        migrations.AddField(
            model_name="office",
            name="fetches_rates",
            field=models.BooleanField(
                default=False,
                help_text="Twice a day. Mail aside, no other request leaves for another host.",
                verbose_name="fetch rates from the National Bank",
            ),
        ),
    ]
