"""A room that holds more connections than the server may have open files."""

import resource
import socket
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from http.client import HTTPConnection

import pytest

from tests.deployment.stack import Stack

EXPERTS = 150
SAVES = 3
ASSETS = ["/static/riskpanel/style.css", "/static/riskpanel/outbox.js", "/static/riskpanel/page.js"]
SAVING = {"Accept": "application/json", "Content-Type": "application/x-www-form-urlencoded"}


def limited(soft, hard):
    stack = Stack(server=False)
    try:
        stack.start_web(preexec_fn=partial(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard)))
        yield stack
    finally:
        stack.close()


@pytest.fixture(scope="module")
def cramped():
    yield from limited(256, 256)


@pytest.fixture
def like_macos():
    yield from limited(256, 4096)


def fetch(connection, path, body=None):
    """As a browser does, it tries again only if a connection that it had kept open turns out to be closed."""
    kept_open = connection.sock is not None
    try:
        connection.request("POST" if body else "GET", path, body, SAVING if body else {})
        response = connection.getresponse()
    except ConnectionError:
        if not kept_open:
            raise
        connection.close()
        return fetch(connection, path, body)
    response.read()
    return response.status


def test_a_large_room_answers_with_256_open_files(cramped):
    cramped.sign_up()
    study, forms = cramped.new_study(panelists=EXPERTS, questions=1)

    def expert(form, connections):
        statuses = [fetch(connections[0], form)]
        statuses += [fetch(connection, asset) for connection, asset in zip(connections[1:], ASSETS, strict=True)]
        return statuses + [fetch(connections[0], form, f"p5=1&p50=2&p95={10 + at}") for at in range(SAVES)]

    def browser():
        return [open_ones.enter_context(closing(HTTPConnection(*address, timeout=60))) for _ in range(4)]

    address = ("127.0.0.1", cramped.ports["web"])
    with ExitStack() as open_ones, ThreadPoolExecutor(EXPERTS) as room:
        visits = [room.submit(expert, own[0], browser()) for own in forms.values()]
        statuses = Counter(status for visit in visits for status in visit.result())
    assert statuses == {200: EXPERTS * (1 + len(ASSETS) + SAVES)}
    assert [row["p95"] for row in cramped.api(study + "judgements/percentiles/")] == [9 + SAVES] * EXPERTS


@pytest.mark.parametrize(("count", "sent"), [(300, b""), (100, b"GET /health/ HTT")], ids=["idle", "stalled"])
def test_silent_connections_make_way(cramped, count, sent):
    with ExitStack() as open_ones:
        for _ in range(count):
            open_ones.enter_context(socket.create_connection(("127.0.0.1", cramped.ports["web"]))).sendall(sent)
        assert b'"database": "ok"' in cramped.request("/health/")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux shows another process's limits.")
def test_a_low_soft_limit_is_raised(like_macos):
    assert resource.prlimit(like_macos.processes["web"].pid, resource.RLIMIT_NOFILE) == (2096, 4096)


def test_windows_stays_within_what_select_can_watch(monkeypatch):
    from config.limits import connection_limit

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setitem(sys.modules, "resource", None)
    assert 100 < connection_limit() < 512


def test_a_refusal_to_raise_the_limit_leaves_what_there_is(monkeypatch):
    from config.limits import connection_limit

    def refuse(*arguments):
        raise ValueError("not allowed to raise maximum limit")

    monkeypatch.setattr(resource, "getrlimit", lambda kind: (256, resource.RLIM_INFINITY))
    monkeypatch.setattr(resource, "setrlimit", refuse)
    assert connection_limit() == 80
