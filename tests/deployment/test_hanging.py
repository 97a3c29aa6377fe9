"""Services that accept a connection and then say nothing."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connections
from django.test import Client

from assessment.models import Run
from assessment.services import start_run
from assessment.tasks import compute
from tests.support import eventually, riskpanel


@pytest.fixture
def silent():
    """The kernel completes each connection, and nobody ever reads it."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(60)
        yield listener


def port_of(listener):
    return listener.getsockname()[1]


def test_starting_runs_does_not_wait_for_redis(transactional_db, study, settings, monkeypatch):
    settings.REDIS_URL = "set, but never reached"
    reached, released, returned = threading.Event(), threading.Event(), []

    def hang(pk):
        reached.set()
        released.wait(10)
        returned.append(pk)

    monkeypatch.setattr(compute, "delay", hang)
    try:
        start_run(study, "me")
        assert reached.wait(60)
        start_run(study, "me")
        assert returned == []
        assert list(Run.objects.values_list("state", flat=True)) == ["queued", "queued"]
    finally:
        released.set()
    eventually(lambda: len(returned) == 2)


def test_sending_to_a_silent_redis_times_out(silent, tmp_path):
    script = "from assessment.tasks import dispatch; [dispatch(pk) for pk in range(200)]"
    done = riskpanel("shell", "-c", script, REDIS_URL=f"redis://127.0.0.1:{port_of(silent)}", RISKPANEL_DATA=tmp_path)
    assert done.returncode == 0
    assert "stays queued" in done.stderr


def test_only_one_health_check_waits_for_a_silent_redis(transactional_db, silent, settings):
    settings.REDIS_URL = f"redis://127.0.0.1:{port_of(silent)}"

    def check():
        try:
            return Client().get("/health/")
        finally:
            connections.close_all()

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(check)
        with silent.accept()[0]:
            assert check().status_code == 200
            assert first.result().json() == {"database": "ok", "redis": "down"}
    silent.setblocking(False)
    with pytest.raises(BlockingIOError):
        silent.accept()


def test_connecting_to_a_silent_postgresql_times_out(silent, tmp_path):
    """Directly, because the pool hides a connection that is still being made behind its own timeout."""
    script = "import psycopg; from django.db import connection; psycopg.connect(**connection.get_connection_params())"
    url = f"postgresql://nobody@127.0.0.1:{port_of(silent)}/none"
    assert "ConnectionTimeout" in riskpanel("shell", "-c", script, DATABASE_URL=url, RISKPANEL_DATA=tmp_path).stderr
