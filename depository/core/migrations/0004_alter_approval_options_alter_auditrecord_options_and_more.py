import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0003_office_collateral_limit"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="approval",
            options={
                "default_permissions": ("view",),
                "ordering": ["-id"],
                "permissions": [
                    ("approve", "Can approve and reject requests"),
                    ("withdraw", "Can withdraw their own requests"),
                ],
                "verbose_name": "request for approval",
                "verbose_name_plural": "approvals",
            },
        ),
        migrations.AlterModelOptions(
            name="auditrecord",
            options={
                "default_permissions": ("view",),
                "ordering": ["-id"],
                "permissions": [("view_history", "Can see the history on a record's page")],
                "verbose_name": "audit record",
                "verbose_name_plural": "audit trail",
            },
        ),
        migrations.AlterModelOptions(
            name="import",
            options={
                "default_permissions": ("view", "change"),
                "ordering": ["-id"],
                "verbose_name": "import",
                "verbose_name_plural": "imports",
            },
        ),
        migrations.AlterModelOptions(
            name="user",
            options={
                "default_permissions": ("view", "add", "change"),
                "verbose_name": "member of staff",
                "verbose_name_plural": "Staff",
            },
        ),
        migrations.AddField(
            model_name="auditrecord",
            name="words",
            field=models.TextField(default=""),
        ),
        migrations.AddField(
            model_name="office",
            name="idle_minutes",
            field=models.PositiveSmallIntegerField(
                default=30,
                validators=[
                    django.core.validators.MinValueValidator(5),
                    django.core.validators.MaxValueValidator(480),
                ],
                verbose_name="sign out after this many idle minutes",
            ),
        ),
        migrations.AddField(
            model_name="office",
            name="require_codes",
            field=models.BooleanField(
                default=False,
                help_text="Everybody, you included, must then set up an authenticator app (TOTP).",
                verbose_name="require a code from the phone at sign-in",
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="full_name",
            field=models.CharField(
                blank=True, default="", max_length=150, verbose_name="surname and name"
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="must_change_password",
            field=models.BooleanField(default=False),
        ),
        migrations.AddIndex(
            model_name="auditrecord",
            index=models.Index(fields=["event", "id"], name="audit_by_event"),
        ),
        migrations.AddIndex(
            model_name="auditrecord",
            index=models.Index(fields=["username", "id"], name="audit_by_author"),
        ),
        migrations.AddIndex(
            model_name="auditrecord",
            index=models.Index(fields=["at"], name="audit_by_time"),
        ),
    ]
