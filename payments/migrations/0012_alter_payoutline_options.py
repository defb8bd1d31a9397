from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0011_alter_bondreturn_due_on"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="payoutline",
            options={
                "default_permissions": ("view", "change"),
                "verbose_name": "line of a payout list",
                "verbose_name_plural": "Owed and unpaid",
            },
        ),
    ]
