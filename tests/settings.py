"""The product's settings, on a throw-away home. The user's own data is never touched."""

import atexit
import os
import shutil
import tempfile

os.environ["CARW_HOME"] = tempfile.mkdtemp(prefix="carw-tests-")
atexit.register(shutil.rmtree, os.environ["CARW_HOME"], ignore_errors=True)
os.environ["DATABASE_URL"] = os.environ.get("CARW_TEST_DATABASE_URL", "")
os.environ |= {"REDIS_URL": "", "CARW_TIME_ZONE": "UTC", "CARW_HTTPS": "0", "CARW_LOG": "off"}
os.environ |= {"CARW_NOTIFY": "", "CARW_OIDC_ISSUER": ""}

from carw.settings import *  # noqa: E402, F403

# As on PostgreSQL, logins lie with the records, so that a test's one transaction undoes them too.
# Tests that run a command or a server have the second file.
DATABASES.pop("logins", None)  # noqa: F405
if not os.environ["DATABASE_URL"]:
    DATABASES["default"]["TEST"] = {"NAME": str(CARW_HOME / "test.sqlite3")}  # noqa: F405
    DATABASES["default"]["OPTIONS"]["timeout"] = 20  # noqa: F405
ALLOWED_HOSTS = ["testserver"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# A test's transaction is never committed, so no heartbeat could be written beside it.
CARW_JOB_LEASE_SECONDS = 1_000_000
