from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0010_application_redeemed"),
    ]

    operations = [
        migrations.AlterField(
            model_name="bondreturn",
            name="due_on",
            field=models.DateField(null=True, verbose_name="due on"),
        ),
    ]
