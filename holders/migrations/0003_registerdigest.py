import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("holders", "0002_encumbrance_encumbrancechange_order_scan_and_more"),
    ]

    operations = [
        migrations.CreateModel(
            name="RegisterDigest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(db_index=True, max_length=20)),
                (
                    "register",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="holders.register",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
    ]
