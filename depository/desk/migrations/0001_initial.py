from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Verification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("started_at", models.DateTimeField(db_index=True, verbose_name="started at")),
                ("finished_at", models.DateTimeField(verbose_name="finished at")),
                ("issues", models.PositiveIntegerField(verbose_name="issues checked")),
                ("faults", models.JSONField()),
            ],
            options={
                "verbose_name": "check of the books",
                "verbose_name_plural": "checks of the books",
                "ordering": ["-started_at", "-id"],
                "default_permissions": ("view", "add"),
            },
        ),
    ]
