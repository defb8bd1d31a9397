import datetime
from decimal import Decimal

import django.contrib.auth.models
import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import depository.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("token", models.UUIDField(primary_key=True, serialize=False)),
                ("location", models.CharField(max_length=500)),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                (
                    "first_name",
                    models.CharField(blank=True, max_length=150, verbose_name="first name"),
                ),
                (
                    "last_name",
                    models.CharField(blank=True, max_length=150, verbose_name="last name"),
                ),
                (
                    "email",
                    models.EmailField(blank=True, max_length=254, verbose_name="email address"),
                ),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                (
                    "date_joined",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="date joined"
                    ),
                ),
                (
                    "full_name",
                    models.CharField(
                        blank=True, default="", max_length=150, verbose_name="surname and name"
                    ),
                ),
                ("must_change_password", models.BooleanField(default=False)),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
            ],
            options={
                "verbose_name": "member of staff",
                "verbose_name_plural": "Staff",
                "default_permissions": ("view", "add", "change"),
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="AuditRecord",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="when")),
                ("username", models.CharField(blank=True, max_length=150, verbose_name="who")),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("admin", "in the admin"),
                            ("api", "through the API"),
                            ("command", "by command"),
                            ("scheduler", "by the scheduler"),
                        ],
                        max_length=10,
                        verbose_name="how",
                    ),
                ),
                ("event", models.CharField(max_length=200, verbose_name="event")),
                ("subject_type", models.CharField(blank=True, max_length=60)),
                ("subject_id", models.BigIntegerField(null=True)),
                (
                    "subject_name",
                    models.CharField(blank=True, max_length=300, verbose_name="subject"),
                ),
                ("figures", models.JSONField(default=list)),
                ("words", models.TextField(default="")),
            ],
            options={
                "verbose_name": "audit record",
                "verbose_name_plural": "audit trail",
                "ordering": ["-id"],
                "permissions": [("view_history", "Can see the history on a record's page")],
                "default_permissions": ("view",),
                "indexes": [
                    models.Index(fields=["subject_id", "subject_type"], name="audit_by_subject"),
                    models.Index(fields=["event", "id"], name="audit_by_event"),
                    models.Index(fields=["username", "id"], name="audit_by_author"),
                    models.Index(fields=["at"], name="audit_by_time"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=60)),
                ("key", models.CharField(max_length=200, verbose_name="subject")),
                ("title", models.CharField(max_length=200, verbose_name="work")),
                ("arguments", models.JSONField(default=dict)),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("admin", "in the admin"),
                            ("api", "through the API"),
                            ("command", "by command"),
                            ("scheduler", "by the scheduler"),
                        ],
                        max_length=10,
                        verbose_name="how",
                    ),
                ),
                ("language", models.CharField(max_length=10)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "queued"),
                            ("running", "running"),
                            ("done", "done"),
                            ("failed", "failed"),
                        ],
                        default="queued",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0, verbose_name="attempts")),
                (
                    "queued_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="queued at"
                    ),
                ),
                ("started_at", models.DateTimeField(null=True, verbose_name="started at")),
                ("finished_at", models.DateTimeField(null=True, verbose_name="finished at")),
                ("result", models.JSONField(null=True)),
                ("problems", models.JSONField(default=list)),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="who",
                    ),
                ),
            ],
            options={
                "verbose_name": "background job",
                "verbose_name_plural": "background jobs",
                "ordering": ["-id"],
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=40, verbose_name="what is imported")),
                ("name", models.CharField(max_length=200, verbose_name="file")),
                ("sha256", models.CharField(db_index=True, max_length=64, verbose_name="SHA-256")),
                ("options", models.JSONField(default=dict)),
                ("chosen_sheet", models.CharField(blank=True, max_length=200)),
                ("chosen_columns", models.JSONField(default=dict)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("checking", "being checked"),
                            ("failed", "has errors"),
                            ("entered", "awaits confirmation"),
                            ("waiting", "awaits approval"),
                            ("applying", "being imported"),
                            ("done", "imported"),
                            ("needless", "changes nothing"),
                        ],
                        default="checking",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("admin", "in the admin"),
                            ("api", "through the API"),
                            ("command", "by command"),
                            ("scheduler", "by the scheduler"),
                        ],
                        max_length=10,
                        verbose_name="how",
                    ),
                ),
                ("uploaded_at", models.DateTimeField(verbose_name="uploaded at")),
                ("imported_at", models.DateTimeField(null=True, verbose_name="imported at")),
                ("round", models.PositiveIntegerField(default=0)),
                ("layout", models.JSONField(default=dict)),
                ("counts", models.JSONField(default=dict)),
                ("fingerprint", models.CharField(blank=True, max_length=64)),
                ("needs_approval", models.BooleanField(default=False)),
                ("remark", models.CharField(blank=True, max_length=700)),
                (
                    "imported_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="confirmed by",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="uploaded by",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="core.job",
                    ),
                ),
            ],
            options={
                "verbose_name": "import",
                "verbose_name_plural": "imports",
                "ordering": ["-id"],
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Office",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True, max_length=300, verbose_name="name of the depositary"
                    ),
                ),
                (
                    "code",
                    models.CharField(blank=True, max_length=20, verbose_name="depositary code"),
                ),
                ("unp", models.CharField(blank=True, max_length=9, verbose_name="UNP")),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="address")),
                ("phone", models.CharField(blank=True, max_length=100, verbose_name="phone")),
                ("licence", models.CharField(blank=True, max_length=300, verbose_name="licence")),
                (
                    "day_closes_at",
                    models.TimeField(
                        default=datetime.time(17, 30),
                        help_text="Minsk time. A register is formed at this time on its record date.",
                        verbose_name="the business day closes at",
                    ),
                ),
                (
                    "four_eyes",
                    models.BooleanField(
                        default=True,
                        help_text="Turn this off only in a one-person office. The audit trail records it.",
                        verbose_name="a second person approves",
                    ),
                ),
                (
                    "collateral_limit",
                    depository.core.fields.RateField(
                        default=Decimal("80"),
                        help_text="An issue that, with the prior claims, goes past it gets a warning.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="limit of debt to collateral, %",
                    ),
                ),
                (
                    "require_codes",
                    models.BooleanField(
                        default=False,
                        help_text="Everybody, you included, must then set up an authenticator app (TOTP).",
                        verbose_name="require a code from the phone at sign-in",
                    ),
                ),
                (
                    "idle_minutes",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[
                            django.core.validators.MinValueValidator(5),
                            django.core.validators.MaxValueValidator(480),
                        ],
                        verbose_name="sign out after this many idle minutes",
                    ),
                ),
                (
                    "fetches_rates",
                    models.BooleanField(
                        default=False,
                        help_text="Twice a day. Mail aside, no other request leaves for another host.",
                        verbose_name="fetch rates from the National Bank",
                    ),
                ),
                ("is_demo", models.BooleanField(default=False, editable=False)),
                (
                    "scheduler_ran_at",
                    models.DateTimeField(
                        editable=False, null=True, verbose_name="the scheduler last ran"
                    ),
                ),
            ],
            options={
                "verbose_name": "depositary's settings",
                "verbose_name_plural": "depositary's settings",
                "default_permissions": ("view", "change"),
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("pk", 1)), name="one_office")
                ],
            },
        ),
        migrations.CreateModel(
            name="Approval",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=60)),
                ("title", models.CharField(max_length=200, verbose_name="operation")),
                ("arguments", models.JSONField()),
                ("figures", models.JSONField()),
                ("subject_type", models.CharField(blank=True, max_length=60)),
                ("subject_id", models.BigIntegerField(null=True)),
                (
                    "subject_name",
                    models.CharField(blank=True, max_length=300, verbose_name="subject"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "awaits approval"),
                            ("approved", "approved"),
                            ("rejected", "rejected"),
                            ("lapsed", "lapsed: the figures changed"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("made_at", models.DateTimeField(verbose_name="entered at")),
                ("decided_at", models.DateTimeField(null=True, verbose_name="decided at")),
                ("reason", models.CharField(blank=True, max_length=500, verbose_name="reason")),
                ("result", models.JSONField(null=True)),
                (
                    "checker",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "maker",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
            ],
            options={
                "verbose_name": "request for approval",
                "verbose_name_plural": "approvals",
                "ordering": ["-id"],
                "permissions": [
                    ("approve", "Can approve and reject requests"),
                    ("withdraw", "Can withdraw their own requests"),
                ],
                "default_permissions": ("view",),
                "indexes": [
                    models.Index(fields=["subject_id", "subject_type"], name="approval_by_subject")
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("checker", models.F("maker")), ("state", "approved"), _negated=True
                            ),
                            ("checker__isnull", True),
                            _connector="OR",
                        ),
                        name="maker_never_approves",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "done"), _negated=True),
                fields=("kind", "key"),
                name="one_open_job",
            ),
        ),
    ]
