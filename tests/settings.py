"""Tests get their own data folder, database and Redis keys, whatever the environment says."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="riskpanel-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in ("DATABASE_URL", "REDIS_URL", "SECRET_KEY", "RISKPANEL_URL", "RISKPANEL_DEMO", "EMAIL_URL"):
    os.environ.pop(_name, None)
os.environ["RISKPANEL_DATA"] = _folder
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already run side by side

ON_POSTGRESQL = os.environ.get("TEST_ON") == "postgresql"
POSTGRESQL_URL = os.environ.get("TEST_DATABASE_URL", "postgresql:///postgres")
TEST_REDIS_URL = os.environ.get("TEST_REDIS_URL", "redis://127.0.0.1:6379/0")
if ON_POSTGRESQL:
    os.environ["DATABASE_URL"] = POSTGRESQL_URL

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES  # noqa: E402

os.environ.pop("DATABASE_URL", None)
# A file, not memory, so that threads and worker processes share it.
DATABASES["default"]["TEST"] = {"NAME": f"riskpanel_test_{os.getpid()}" if ON_POSTGRESQL else f"{_folder}/test.sqlite3"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or every test client would list all static files first
