import subprocess
import sys
import uuid
from urllib.parse import urlsplit

import pytest
import redis
from django.db import connection

from tests.support import ROOT, absent, clean_environment


@pytest.fixture
def server_environment(transactional_db, settings):
    """For other processes: the test database, and Redis under keys of their own."""
    client = redis.Redis.from_url(settings.TEST_REDIS_URL, socket_connect_timeout=2)
    try:
        client.ping()
    except redis.ConnectionError:
        absent("Redis cannot be reached. Start it, or set TEST_REDIS_URL.")
    name, server = connection.settings_dict["NAME"], urlsplit(settings.POSTGRESQL_URL)
    prefix = f"riskpanel-test-{uuid.uuid4().hex}:"
    yield {
        "DATABASE_URL": f"postgresql://{server.netloc}/{name}" if settings.ON_POSTGRESQL else f"sqlite:///{name}",
        "REDIS_URL": settings.TEST_REDIS_URL,
        "REDIS_KEY_PREFIX": prefix,
    }
    for key in client.scan_iter(f"{prefix}*"):
        client.delete(key)


@pytest.fixture
def start_worker(server_environment):
    started = []

    def start(concurrency=1):
        command = [sys.executable, ROOT / "manage.py", "worker", "--concurrency", str(concurrency)]
        started.append(subprocess.Popen(command, env=clean_environment(**server_environment)))
        return started[-1]

    yield start
    for worker in started:
        worker.terminate()
        worker.wait(60)
