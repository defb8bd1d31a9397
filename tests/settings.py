"""The product's settings, with a throw-away data folder and no outside broker."""

import atexit
import os
import shutil
import tempfile
import uuid

os.environ["DEPOSITORY_HOME"] = tempfile.mkdtemp(prefix="depository-test-")
os.environ["DEPOSITORY_LANGUAGE"] = "en"
for name in ("REDIS_URL", "DEPOSITORY_FILES", "DEPOSITORY_STORAGE", "DEPOSITORY_STORAGE_OPTIONS"):
    os.environ.pop(name, None)
# No test may reach the real bank, so unless one sets up its own, the address is of no kind at all.
os.environ["DEPOSITORY_NATIONAL_BANK_URL"] = "nowhere://bank"
os.environ.pop("EMAIL_URL", None)
atexit.register(shutil.rmtree, os.environ["DEPOSITORY_HOME"], ignore_errors=True)

from depository.settings import *  # noqa: E402, F403
from depository.settings import HOME, database  # noqa: E402

# The database is thrown away, so no commit waits for the disk.
if "sqlite" in database["ENGINE"]:
    # A file, as in use: threads and child processes must see the same database.
    database["TEST"] = {"NAME": str(HOME / "test.sqlite3")}
    database["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
    # One connection serves a whole run, which has far more kinds of query than a request.
    database["OPTIONS"]["cached_statements"] = 4000
else:
    # Every run and every worker has a name of its own, so several can share a server.
    database["TEST"] = {"NAME": f"test_depository_{uuid.uuid4().hex[:12]}"}
    database["OPTIONS"].setdefault("options", "-c synchronous_commit=off")

# Otherwise every test client begins by listing all static files.
WHITENOISE_AUTOREFRESH = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
