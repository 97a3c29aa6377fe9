import os
import signal
import subprocess
from datetime import timedelta

import pytest
from django.utils import timezone

from assessment import fanout, tasks
from assessment.engine import assess
from assessment.engine.job import Subtask
from assessment.engine.risk import method
from assessment.models import Part, Run
from assessment.services import cancel_run, start_run
from elicitation.services.studies import import_study
from elicitation.tables.rows.precursors import WaitingTime
from tests.risk_models import RICH, copied_to, small
from tests.support import eventually, riskpanel

START = "from assessment.services import start_run; start_run(Study.objects.get(), 'me')"


def model(samples):
    answers = copied_to("A", "B", B=[("10.8", "11.2")])
    return small(**RICH, **answers, study=f"key,value\nsamples,{samples}")


@pytest.fixture
def queued(owner, settings, monkeypatch):
    """A small run that is shared out all the same, and the parts that it offers."""
    run, offered = start_run(import_study(owner, model(2000)), "me"), []
    settings.REDIS_URL = "set, but never reached"
    monkeypatch.setattr(method, "WORTH_SHARING", 0)
    monkeypatch.setattr(tasks, "_offer", offered.extend)
    return run, offered


@pytest.fixture
def computed(monkeypatch):
    subtasks, compute = [], Subtask.compute
    monkeypatch.setattr(Subtask, "compute", lambda subtask, *rest: subtasks.append(subtask) or compute(subtask, *rest))
    return subtasks


def finished_as_in_process(samples):
    state, error, results = Run.objects.values_list("state", "error", "results").get()
    assert (state, error) == ("finished", "")
    assert results == assess(model(samples)).to_json()
    eventually(lambda: not Part.objects.exists())


def test_with_no_helper_the_owner_does_it_all_and_late_messages_do_nothing(queued, computed):
    run, offered = queued
    tasks.compute(run.pk)
    for pk in offered:
        tasks.compute_part(pk)
    assert len(offered) == len(computed) == 4
    finished_as_in_process(2000)


def test_parts_delivered_twice_are_computed_once(queued, computed, monkeypatch):
    monkeypatch.setattr(tasks, "_offer", lambda parts: [tasks.compute_part(pk) for pk in parts[:3] * 2])
    tasks.compute(queued[0].pk)
    assert [subtask.step == "" for subtask in computed] == [True, True, True, False]
    finished_as_in_process(2000)


def test_the_owner_takes_over_from_helpers_that_died(queued, monkeypatch):
    monkeypatch.setattr(tasks, "_offer", lambda parts: Part.objects.update(claimed=True))
    tasks.compute(queued[0].pk)
    finished_as_in_process(2000)


def test_finished_parts_outlive_the_owner(queued, computed, monkeypatch):
    def die_halfway(parts):
        for pk in parts[:2]:
            tasks.compute_part(pk)
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
        patch.setattr(tasks, "_offer", die_halfway)
        tasks.compute(queued[0].pk)
    Run.objects.update(heartbeat=timezone.now() - timedelta(minutes=5))
    monkeypatch.setattr(tasks, "dispatch", tasks.compute)
    tasks.sweep()
    assert len(computed) == 4
    finished_as_in_process(2000)


def test_each_round_has_parts_of_its_own(owner, queued, monkeypatch):
    snapshot = model(2000)
    revised = snapshot.rows(WaitingTime)[0].model_copy(update={"round": 2, "t95": 10.2})
    snapshot = snapshot.with_judgements([*snapshot.judgements(), revised])
    run = start_run(import_study(owner, snapshot), "me")
    monkeypatch.setattr(tasks, "_offer", lambda parts: [tasks.compute_part(pk) for pk in parts])
    tasks.compute(run.pk)
    results = assess(snapshot)
    assert Run.objects.get(pk=run.pk).results == results.to_json()
    assert len({standing.medians["A"] for standing in results.rounds["risk"]}) == 2


def test_cancelling_stops_helpers_and_the_owner(queued, computed, monkeypatch):
    run, compute = queued[0], Subtask.compute
    monkeypatch.setattr(fanout, "LOOK_EVERY", 0)

    def cancelled_meanwhile(*given):
        cancel_run(run)
        compute(*given)
        pytest.fail("The subtask was computed to the end.")

    monkeypatch.setattr(Subtask, "compute", cancelled_meanwhile)
    monkeypatch.setattr(tasks, "_offer", lambda parts: [tasks.compute_part(pk) for pk in parts])
    tasks.compute(run.pk)
    assert (Run.objects.values_list("state", "results").get(), len(computed)) == (("cancelled", ""), 1)
    assert not Part.objects.exists()


def test_progress_counts_the_helpers_parts(queued, monkeypatch):
    seen = []
    monkeypatch.setattr(tasks, "_Reporter", lambda mine: lambda share, step: seen.append((share, step)))
    monkeypatch.setattr(tasks, "_offer", lambda parts: [tasks.compute_part(pk) for pk in parts[:2]])
    tasks.compute(queued[0].pk)
    shares, steps = zip(*seen, strict=True)
    assert list(shares) == sorted(shares)
    assert next(step for step in steps if "parts" in step).startswith("2 of 4 parts done")


@pytest.mark.parametrize("workers", [1, 2])
def test_real_workers_give_the_same_results(workers, owner, server_environment, start_worker):
    import_study(owner, model(2_500_000))
    for _ in range(workers):
        start_worker()
    assert riskpanel("shell", "-c", START, **server_environment).returncode == 0
    together = []

    def done():
        together.append(Part.objects.filter(claimed=True, result="").count())
        return not Run.objects.get().active

    eventually(done)
    assert max(together) == workers
    finished_as_in_process(2_500_000)


def test_a_real_helper_is_killed_in_the_middle_of_a_part(
    owner, server_environment, start_worker, monkeypatch, settings
):
    worker = start_worker()
    monkeypatch.setattr("assessment.services.dispatch", lambda pk: None)
    run = start_run(import_study(owner, model(2_500_000)), "me")

    def offer_and_kill(parts):
        send = f"from assessment.tasks import compute_part; [compute_part.delay(pk) for pk in {parts}]"
        assert riskpanel("shell", "-c", send, **server_environment).returncode == 0
        eventually(lambda: Part.objects.filter(claimed=True, result="").exists())
        for child in subprocess.check_output(["pgrep", "-P", str(worker.pid)]).split():
            os.kill(int(child), signal.SIGKILL)

    settings.REDIS_URL = "set, but never reached"
    monkeypatch.setattr(tasks, "_offer", offer_and_kill)
    tasks.compute(run.pk)
    finished_as_in_process(2_500_000)
