"""Settings. The environment variables are listed in docs/operation.md."""

from datetime import timedelta
from hashlib import sha256
from pathlib import Path
from typing import Any

import django_stubs_ext
import environ
from django.utils.translation import gettext_lazy as _

from depository.home import open_home, secret_key

django_stubs_ext.monkeypatch()
env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel has the templates inside the package; a checkout has them beside it.
TEMPLATE_DIR = PACKAGE_DIR / "templates"
if not TEMPLATE_DIR.is_dir():
    TEMPLATE_DIR = PACKAGE_DIR.parent / "templates"
HOME = open_home()

SECRET_KEY = env.str("DEPOSITORY_SECRET_KEY", "") or secret_key(HOME)
DEBUG = env.bool("DEPOSITORY_DEBUG", False)
ALLOWED_HOSTS = env.list("DEPOSITORY_HOSTS", default=["127.0.0.1", "localhost", "[::1]"])

INSTALLED_APPS = [
    "unfold",
    "django.contrib.admin.apps.SimpleAdminConfig",  # depository.core.loading finds the pages
    "depository.core",  # before auth, two of whose commands it puts on the audit trail
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "import_export",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "issues",
    "holders",
    "payments",
    "depository.desk",
]

MIDDLEWARE = [
    "depository.core.logs.request_ids",
    "depository.desk.health.health",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "depository.core.headers.safe_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "depository.core.language.chosen_language",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "depository.core.sign_in.gate.gate",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "depository.urls"
WSGI_APPLICATION = "depository.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_DIR],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]

database: dict[str, Any] = (
    env.db_url("DATABASE_URL")
    if env.str("DATABASE_URL", "")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": str(HOME / "depository.sqlite3")}
)
if database["ENGINE"] == "django.db.backends.sqlite3":
    # SQLite has no row locks: a transaction takes the one write lock as it begins.
    database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": (
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-32000"
        ),
    }
else:
    # No connection outlives its request or job, so a restart of the database strands none.
    database["OPTIONS"] = {"connect_timeout": 5, **database.get("OPTIONS", {})}
DATABASES = {"default": database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "core.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
# By name alone: a whole office shares one address, and a guesser can change theirs.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
AXES_LOCKOUT_CALLABLE = "depository.core.sign_in.lockout.turn_away"
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code"]
AXES_DISABLE_ACCESS_LOG = True  # the audit trail is the log
AXES_ENABLE_ADMIN = False
OTP_TOTP_ISSUER = "Depository"
OTP_TOTP_THROTTLE_FACTOR = 0  # a wrong code counts towards the lock-out instead

# Browsers share cookies between ports, so each installation on a host names its own.
INSTALLATION = sha256(f"cookies:{SECRET_KEY}".encode()).hexdigest()[:8]
SESSION_COOKIE_NAME = f"session_{INSTALLATION}"
SESSION_COOKIE_AGE = 12 * 3600
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
CSRF_COOKIE_NAME = f"csrf_{INSTALLATION}"
CSRF_COOKIE_HTTPONLY = True
CSRF_FAILURE_VIEW = "depository.core.failures.stale_form_page"
if env.bool("DEPOSITORY_HTTPS", False):
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600

LANGUAGE_CODE = "en" if env.str("DEPOSITORY_LANGUAGE", "") == "en" else "ru"
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
FORMAT_MODULE_PATH = "depository.core.formats"
LANGUAGES = [("ru", "Русский"), ("en", "English")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
TIME_ZONE = "Europe/Minsk"
USE_TZ = True

STATIC_URL = "/static/"
# Static files are served from the installed packages, so there is nothing to collect.
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = Path(env.str("DEPOSITORY_FILES", "") or HOME / "files").expanduser().resolve()
STORAGES = {
    "default": {
        "BACKEND": env.str("DEPOSITORY_STORAGE", "")
        or "django.core.files.storage.FileSystemStorage",
        "OPTIONS": env.json("DEPOSITORY_STORAGE_OPTIONS", {}),
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

REDIS_URL = env.str("REDIS_URL", "")
CACHES = {
    "default": {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": REDIS_URL}
    if REDIS_URL
    else {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": str(HOME / "cache"),
    }
}

NATIONAL_BANK_URL = env.str("DEPOSITORY_NATIONAL_BANK_URL", "https://api.nbrb.by")

DUE_WORK_SECONDS = env.int("DEPOSITORY_DUE_WORK_SECONDS", 60)
# A running job that gives no sign of life for this long is sent again.
JOB_SILENCE_SECONDS = env.int("DEPOSITORY_JOB_SILENCE_SECONDS", 60)

CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
# The sweep sends lost messages again. Kombu's own way of putting them back ends the worker if
# Redis goes away while one is in hand.
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = (
    {"ack_emulation": False} if REDIS_URL else {"polling_interval": 0.2}
)
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "due"
CELERY_TASK_QUEUES: dict[str, Any] = {
    "due": {"routing_key": "due"},
    "long": {"routing_key": "long"},
}
CELERY_TIMEZONE = TIME_ZONE
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# The database knows what is due, so beat has nothing to remember between starts.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "look for due work": {"task": "depository.look_for_due_work", "schedule": DUE_WORK_SECONDS}
}

SENDS_MAIL = bool(env.str("EMAIL_URL", ""))
if SENDS_MAIL:
    globals().update(env.email_url("EMAIL_URL"))
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = env.str("DEPOSITORY_MAIL_FROM", "depository@localhost")
DIGEST_TO = env.list("DEPOSITORY_DIGEST_TO", default=[])
ALERTS_TO = env.list("DEPOSITORY_ALERTS_TO", default=DIGEST_TO)
DIGEST_HOUR = env.int("DEPOSITORY_DIGEST_HOUR", 8)
SITE_ADDRESS = env.str("DEPOSITORY_ADDRESS", "").rstrip("/")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "depository.core.logs.Formatter",
            "format": "%(asctime)s %(levelname)s %(origin)s %(name)s %(message)s",
        }
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "depository": {"level": env.str("DEPOSITORY_LOG_LEVEL", "WARNING").upper()},
        "waitress.queue": {"level": "ERROR"},
        "axes": {"level": "ERROR"},
    },
}

API_REQUESTS_A_MINUTE = env.int("DEPOSITORY_API_REQUESTS_A_MINUTE", 600)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["depository.desk.api.access.Bearer"],
    "DEFAULT_PERMISSION_CLASSES": ["depository.desk.api.access.ByRole"],
    "DEFAULT_THROTTLE_CLASSES": ["depository.desk.api.access.PerToken"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "depository.desk.api.errors.reply_to",
    "DEFAULT_SCHEMA_CLASS": "depository.desk.api.schema.Schema",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Depository",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": [],  # choices stay in place, rather than becoming shared types
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
}

BLUE = {
    50: "97% .014", 100: "93% .03", 200: "88% .06", 300: "81% .1", 400: "70% .14", 500: "56% .16",
    600: "49% .16", 700: "43% .14", 800: "38% .12", 900: "33% .1", 950: "26% .08",
}  # fmt: skip
UNFOLD = {
    "SITE_TITLE": _("Depository"),
    "SITE_HEADER": _("Depository"),
    "SITE_SYMBOL": "account_balance",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "href": f"{STATIC_URL}depository/icon.svg"}],
    "LOGIN": {"form": "depository.core.sign_in.form.SignInForm"},
    "ACCOUNT": {"navigation": "depository.core.sign_in.pages.account_links"},
    "SHOW_LANGUAGES": True,
    "STYLES": [f"{STATIC_URL}depository/desk.css", f"{STATIC_URL}depository/pages.css"],
    "SCRIPTS": [f"{STATIC_URL}depository/desk.js"],
    "SIDEBAR": {"navigation": "depository.desk.menu.menu"},
    "DASHBOARD_CALLBACK": "depository.desk.pages.today.add_today",
    "COLORS": {"primary": {str(weight): f"oklch({tone} 255)" for weight, tone in BLUE.items()}},
}
