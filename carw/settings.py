"""Settings. All that an operator may change comes from the environment (docs/operating.md)."""

import gc
import os
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path

from carw import __version__, broker, databases, home
from carw import environment as env

# A batch holds thousands of records, which by default Python would keep searching for cycles.
gc.set_threshold(50_000, 20, 20)

PACKAGE = Path(__file__).resolve().parent


def _beside(folder: str) -> Path:
    """Inside the package once installed; beside it in a checkout."""
    return next(path for path in (PACKAGE / folder, PACKAGE.parent / folder) if path.is_dir())


CARW_HOME = home.home()
CARW_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
SECRET_KEY = env.text("CARW_SECRET_KEY") or home.secret("secret-key")
DEBUG = False
CARW_HOSTS = env.hosts("CARW_HOSTS")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *CARW_HOSTS]
# Where people reach the pages, for the QR codes on paper and the links in notices.
CARW_URL = env.address("CARW_URL")
CARW_TILES, CARW_TILES_ORIGIN = env.tile_server("CARW_TILES")
CARW_TILES_CREDIT = env.text("CARW_TILES_CREDIT")
env.font_files("CARW_FONTS")  # printing reads it itself

INSTALLED_APPS = [
    "orders",
    "records",
    "django.contrib.auth",
    "records.accounts.logins",  # after auth, one of whose receivers it replaces
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "carw.telemetry.observe_requests",
    "django.middleware.security.SecurityMiddleware",
    "carw.middleware.content_security_policy",
    "records.web.waiting.turn_away",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "records.accounts.middleware.Logins",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "carw.middleware.AccessMiddleware",
    "records.web.waiting.ImpatientPages",
    "records.web.once.OncePerForm",
    "records.web.telling.tell_impact",  # within the last, which keeps a form's messages
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "carw.urls"
WSGI_APPLICATION = "carw.wsgi.application"
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_beside("templates")],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["records.web.tags", "records.web.components"],
            "libraries": {"audits": "orders.field.audits.tags"},
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

database = databases.with_options(env.database("DATABASE_URL"), CARW_HOME / home.DATABASE)
DATABASES = {"default": database}
if database["ENGINE"].endswith("sqlite3") and database["NAME"] != ":memory:":
    # A file of their own, so that logging in and out never waits for the one writer of the records.
    DATABASES["logins"] = database | {
        "NAME": f"{database['NAME']}-logins",
        "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 30},
    }
DATABASE_ROUTERS = ["records.accounts.logins.database.Router"]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

USE_I18N = False
USE_TZ = True
TIME_ZONE = env.time_zone("CARW_TIME_ZONE")

CARW_MANUAL = _beside("docs")
STATIC_URL = "/static/"
# Of django-leaflet only the files are used, so it is found without being imported.
_LEAFLET = find_spec("leaflet")
assert _LEAFLET and _LEAFLET.origin
STATICFILES_DIRS = [PACKAGE / "static", Path(_LEAFLET.origin).with_name("static")]
WHITENOISE_USE_FINDERS = True

# Logins
CSRF_FAILURE_VIEW = "records.web.resending.expired"
CARW_NO_LOGIN_VIEW = "records.web.resending.ask_to_log_in"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
CARW_OIDC = env.provider()
if CARW_OIDC:
    AUTHENTICATION_BACKENDS.append("records.accounts.authentication.SignOnBackend")
CARW_OIDC_TOKEN_DAYS = env.whole_number("CARW_OIDC_TOKEN_DAYS", 0, 0, 730)  # 0: they never lapse
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
PASSWORD_RESET_TIMEOUT = 600  # seconds for which the login link that a server prints is good
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_VERBOSE = False

# Behind a proxy that ends TLS
CARW_HTTPS = env.yes_or_no("CARW_HTTPS")
if CARW_HTTPS:
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$", r"^metrics$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20

# The server. Threads and waiters are of each lane (carw/lanes.py) in each process.
_may_fork = database["ENGINE"].endswith("postgresql") and hasattr(os, "fork")
CARW_PROCESSES = env.whole_number(
    "CARW_PROCESSES", min(os.cpu_count() or 1, 2) if _may_fork else 1, 1, 64
)
CARW_THREADS = env.whole_number("CARW_THREADS", 8, 1, 256)
CARW_WAITERS = env.whole_number("CARW_WAITERS", 200, 0, 10_000)
CARW_PAGE_PATIENCE = 3.0  # seconds that a page's save waits for its lock

# Jobs. Their state lives in the database; Redis only says that there is work.
REDIS_URL = broker.address("REDIS_URL")
CARW_JOB_LEASE_SECONDS = env.seconds("CARW_JOB_LEASE_SECONDS", 60)
CARW_NIGHTLY_HOUR = env.whole_number("CARW_NIGHTLY_HOUR", 2, 0, 23)
CARW_KEEP_PASSES_DAYS = env.whole_number("CARW_KEEP_PASSES_DAYS", 0, 0, 36_500)  # 0: for ever
CARW_JOBS = {
    "load": "orders.jobs.load",
    "undo": "orders.undo.jobs.undo",
    "assign": "orders.jobs.assign",
    "print": "orders.jobs.print_run",
    "dryrun": "orders.jobs.dry_run",
    "plan": "orders.planning.jobs.plan",
}

CARW_NOTIFY = env.receivers("CARW_NOTIFY")

# Where a room calls on one further up, it is named here, so that imports still run one way.
CARW_JOB_PAGES = {
    "load": "orders.views.files.loaded",
    "undo": "orders.undo.views.undone",
    "assign": "orders.views.bulk.assigned",
    "print": "orders.views.printing.printed",
    "dryrun": "orders.views.dryruns.finished",
    "plan": "orders.planning.views.planned",
}
CARW_VERDICT = "records.proof.queries.verdict_on"
CARW_PLANT_NOW = "records.proof.queries.plant_now"
CARW_WARNABLE = "records.proof.warnable.warnable"
CARW_TRIAL = "orders.operations.trial.try_change"
CARW_TAKING_OUT = "orders.desk.operations.faults.take_out"
CARW_CATCH_UP = "orders.operations.trial.catch_up"
CARW_WORK_IN_HAND = "records.jobs.operations.in_hand"
CARW_WATCHES = [
    "orders.operations.jeopardy.watch_due_dates",
    "records.proof.notices.watch_the_nights",
]
CARW_KINDS = "orders.kinds.KINDS"
CARW_PROVERS = ["records.proof.warning.WARNING", "records.callboxes.proof.CALL_BOXES"]

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "records.accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["records.accounts.authentication.ByRole"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["records.web.rest.Parser"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "records.web.rest.Negotiation",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "records.web.rest.Pages",
    "DEFAULT_SCHEMA_CLASS": "records.web.schema.Schema",
    "EXCEPTION_HANDLER": "records.web.errors.respond",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "carw",
    "DESCRIPTION": "Records, orders and dry runs. An alert is only ever simulated.",
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": REST_FRAMEWORK["DEFAULT_PERMISSION_CLASSES"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"docExpansion": "none", "validatorUrl": None},
    "POSTPROCESSING_HOOKS": ["records.web.schema.finish"],
}

CARW_LOG = env.one_of("CARW_LOG", ("text", "json", "off"))
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
        "bare": {"format": "%(message)s"},
    },
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "plain"},
        "lines": {"class": "logging.StreamHandler", "formatter": "bare"},
        "nowhere": {"class": "logging.NullHandler"},
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "carw.telemetry": {"handlers": ["lines"], "level": "INFO", "propagate": False},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        # These may quote a receiver's address, with its secret.
        "apprise": {"handlers": ["nowhere"], "propagate": False},
        "urllib3": {"handlers": ["nowhere"], "propagate": False},
    },
}
