import atexit
import os
import shutil
import tempfile

# The tests never touch an installation that the developer's environment points at.
for name in list(os.environ):
    if name.startswith("SPANWISE_") or name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "EMAIL_FROM"):
        del os.environ[name]
os.environ["SPANWISE_DATA"] = tempfile.mkdtemp(prefix="spanwise-test-")
atexit.register(shutil.rmtree, os.environ["SPANWISE_DATA"], ignore_errors=True)

# `./test --postgres`. The folder holds no socket: conftest.py fills in the cluster that it starts.
if os.environ.get("TEST_DATABASE") == "postgres":
    os.environ["DATABASE_URL"] = f"postgres://spanwise@{os.environ['SPANWISE_DATA']}/spanwise"

from config.settings import *  # noqa: E402, F403
from config.settings import DATA_DIR, DATABASES  # noqa: E402

if not os.environ.pop("DATABASE_URL", None):
    # A file, as in production: the threads of a live server cannot share a database in memory.
    DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Looks files up on demand, so that each test client does not first list them all.
WHITENOISE_AUTOREFRESH = True
