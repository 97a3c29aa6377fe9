"""Real processes are killed. Each test ends with every acknowledged answer present and every run at an end."""

import json
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from http.client import HTTPException

import pytest

from tests.deployment.stack import Stack
from tests.support import eventually

pytestmark = pytest.mark.xdist_group("stack")


@contextmanager
def workshop(stack):
    """Three experts keep saving new values while the block runs. A slow derived question makes runs last."""
    study, forms = stack.new_study(panelists=3, questions=2)
    stack.api(study + "setup/questions/", [{"code": f"D{at}", "scale": "log", "formula": "Q0 + Q1"} for at in range(6)])
    for own in forms.values():
        for form in own:
            stack.answer(form, 3)
    acknowledged = set()
    stop = threading.Event()

    def expert(name):
        for high in range(10, 3000):
            if stop.wait(0.1):
                return
            with suppress(OSError, HTTPException):
                stack.answer(forms[name][0], high)
                acknowledged.add((name, high))

    experts = [threading.Thread(target=expert, args=(name,)) for name in forms]
    for thread in experts:
        thread.start()
    try:
        eventually(lambda: acknowledged)
        yield study
        before = len(acknowledged)
        eventually(lambda: len(acknowledged) > before + 2)
    finally:
        stop.set()
        for thread in experts:
            thread.join()
    assert acknowledged <= stored_answers(stack, study)
    eventually(lambda: all(run["state"] == "finished" for run in stack.api(study + "runs/")), seconds=120)


def stored_answers(stack, study):
    """Who gave which 95th percentile for Q0, from the history, where it is the last word of a line."""
    stored = set()
    for page in range(1, 20):
        for entry in stack.api(f"{study}history/?page={page}"):
            if entry["what"].startswith("Answered Q0"):
                stored.add((entry["who"], int(entry["what"].split()[-1])))
    return stored


def run_is_under_way(stack, study):
    stack.api(study + "runs/", {"samples": 1_000_000})
    eventually(lambda: stack.api(study + "runs/1/")["state"] == "running")


def healthy(stack):
    with suppress(OSError):
        return json.loads(stack.request("/health/")) == {"database": "ok", "redis": "ok"}


def test_killing_the_worker_mid_run(server):
    with workshop(server) as study:
        run_is_under_way(server, study)
        server.stop("worker")
        assert server.api(study + "runs/1/")["state"] == "running"
        server.start_worker()


@pytest.mark.parametrize("mode", ["server", "laptop"])
def test_killing_the_web_server_mid_run(mode, request):
    stack = request.getfixturevalue(mode)
    with workshop(stack) as study:
        run_is_under_way(stack, study)
        stack.stop("web")
        stack.start_web()


def test_stopping_redis_and_bringing_it_back(server):
    with workshop(server) as study:
        server.stop("redis")
        assert server.api(study + "runs/", {"samples": 1000})["state"] == "queued"
        assert json.loads(server.request("/health/"))["redis"] == "down"
        server.start_redis()


def test_a_redis_that_hangs_after_connections_are_pooled(server):
    with workshop(server) as study:
        run_is_under_way(server, study)
        redis = server.processes["redis"]
        redis.send_signal(signal.SIGSTOP)  # its port still accepts connections
        try:
            with ThreadPoolExecutor(40) as pool:  # more than the server has threads
                runs = list(pool.map(lambda _: server.api(study + "runs/", {"samples": 1000}), range(12)))
                health = list(pool.map(lambda _: json.loads(server.request("/health/")), range(40)))
            assert {run["state"] for run in runs} == {"queued"}
            assert {state["database"] for state in health} == {"ok"}
            eventually(lambda: server.api(study + "runs/1/")["state"] == "finished")
            time.sleep(12)  # until whatever the worker asked of Redis after that run has timed out
            assert json.loads(server.request("/health/"))["redis"] == "down"
            assert [run["state"] for run in server.api(study + "runs/")].count("queued") == 12
        finally:
            redis.send_signal(signal.SIGCONT)


def test_restarting_postgresql_mid_run(server):
    with workshop(server) as study:
        run_is_under_way(server, study)
        server.stop("postgres")
        time.sleep(1)
        server.start_postgres()
        eventually(lambda: healthy(server))


def test_a_task_delivered_twice(server):
    with workshop(server) as study:
        server.stop("worker")
        server.api(study + "runs/", {"samples": 1000})
        script = "from assessment.tasks import compute; pk = Run.objects.latest('id').pk; "
        script += "compute.delay(pk); compute.delay(pk)"
        assert server.command("shell", "-c", script).returncode == 0
        server.start_worker(["worker", "--concurrency", "2"])
    assert server.command("shell", "-c", "print(Run.objects.latest('id').attempts)").stdout.split()[-1] == "1"


@pytest.mark.parametrize("mode", ["server", "laptop"])
def test_closing_a_round_while_answers_arrive(mode, request):
    stack = request.getfixturevalue(mode)
    with workshop(stack) as study:
        stack.api(study + "round/", {"step": "close"})
        at_the_close = stack.api(study + "judgements/percentiles/")
        eventually(lambda: len(stack.api(study + "late-answers/")) == 3)
    assert stack.api(study + "judgements/percentiles/") == at_the_close


def test_a_laptops_backup_restores_on_a_new_server(laptop, tmp_path):
    with workshop(laptop) as study:
        laptop.api(study + "runs/", {"samples": 1000})
    laptop.api(study + "runs/1/publish/", {"summary": "Größe"})
    assert laptop.command("backup", tmp_path / "backup.zip").returncode == 0
    assert "already holds data" in laptop.command("restore", tmp_path / "backup.zip").stderr
    moved = Stack(server=True)
    try:
        assert moved.command("restore", tmp_path / "backup.zip").returncode == 0
        moved.start_web()
        moved.token = laptop.token
        for path in ("judgements/percentiles/history/", "runs/", "runs/1/results/", "reports/", "history/"):
            assert moved.api(study + path) == laptop.api(study + path)
        link = laptop.api(study + "panelists/")[0]["link"]
        assert b"Task list" in moved.request(link.replace(laptop.url, "") + "tasks/")
        assert moved.api("studies/", {"title": "After the move"})["id"] > int(study.split("/")[1])
    finally:
        moved.close()
