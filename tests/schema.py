"""On SQLite the migrations run once, and later runs start from a copy of their result."""

import hashlib
import shutil
import uuid
from pathlib import Path

import pytest
from django.conf import settings
from django.db import connection

ROOT = Path(__file__).resolve().parent.parent
# What decides the content of a new database: the migrations, and what follows every `migrate`.
SOURCES = [
    "requirements.txt",
    "*/migrations/*.py",
    "*/models/*.py",
    "depository/*/migrations/*.py",
    "depository/*/models/*.py",
    "depository/core/guards.py",
    "depository/core/names.py",
    "depository/core/roles.py",
    "depository/core/search_index.py",
]


def _kept_copy(config):
    paths = sorted(path for pattern in SOURCES for path in ROOT.glob(pattern))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
    return config.cache.mkdir("schema") / f"{digest}.sqlite3"


@pytest.fixture(scope="session")
def django_db_setup(request, django_test_environment, django_db_blocker):
    if connection.vendor != "sqlite" or not request.config.pluginmanager.has_plugin(
        "cacheprovider"
    ):
        request.getfixturevalue("django_db_setup")
        return
    kept, own = _kept_copy(request.config), settings.DATABASES["default"]["TEST"]["NAME"]
    if kept.exists():
        shutil.copy(kept, own)
        connection.close()
        connection.settings_dict["NAME"] = settings.DATABASES["default"]["NAME"] = own
        return
    with django_db_blocker.unblock():
        connection.creation.create_test_db(verbosity=0, autoclobber=True, serialize=False)
        connection.close()  # folds the write-ahead log into the file
    for outdated in set(kept.parent.glob("*.sqlite3")) - {kept}:
        outdated.unlink(missing_ok=True)
    shutil.copy(own, kept.with_name(uuid.uuid4().hex)).replace(kept)
