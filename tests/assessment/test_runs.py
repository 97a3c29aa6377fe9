from datetime import timedelta

import pytest
from django.utils import timezone

from assessment import tasks
from assessment.engine import assess
from assessment.models import Run
from assessment.services import cancel_run, newer_answers, setup_changed, start_run
from elicitation.services.answers import record
from elicitation.services.studies import change_settings, create_study
from elicitation.tables.rows.questions import Percentiles
from tests.support import problems, tank_farm_without_options


@pytest.fixture
def sent(monkeypatch):
    dispatched = []
    monkeypatch.setattr(tasks, "dispatch", dispatched.append)
    return dispatched


def silence(run, **fields):
    Run.objects.filter(pk=run.pk).update(heartbeat=timezone.now() - timedelta(minutes=5), **fields)


def test_the_database_gives_what_the_files_give(run):
    assert run.results == assess(tank_farm_without_options()).to_json()
    assert run.snapshot_sha256 == tank_farm_without_options().sha256()


def test_later_changes_do_not_reach_a_queued_run(study):
    run = start_run(study, "me")
    for median in (2, 2.5):
        record(study, [Percentiles.parse({"panelist": "F", "question": "DETECT", "p5": 1, "p50": median})])
    assert (newer_answers(run), setup_changed(run)) == (1, False)
    change_settings(study, {"overconfidence": True})
    tasks.compute(run.pk)
    assert setup_changed(run)
    assert Run.objects.get().results == assess(tank_farm_without_options()).to_json()


def test_a_run_that_cannot_start_says_what_is_missing(owner):
    assert "nothing to assess" in problems(start_run, create_study(owner, {"title": "Empty"}), "me")[0]


def test_a_second_delivery_does_nothing(run):
    tasks.compute(run.pk)
    assert Run.objects.values_list("attempts", "finished").get() == (1, run.finished)


def test_cancelling_stops_the_computation(study, monkeypatch):
    run = start_run(study, "me")

    def cancelled_first(*args, **kwargs):
        cancel_run(run)
        return assess(*args, **kwargs)

    monkeypatch.setattr(tasks, "assess", cancelled_first)
    tasks.compute(run.pk)
    assert Run.objects.values_list("state", "results").get() == ("cancelled", "")


def test_a_crash_fails_the_run_with_a_reason(study, monkeypatch):
    monkeypatch.setattr(tasks, "assess", lambda *args, **kwargs: 1 / 0)
    tasks.compute(start_run(study, "me").pk)
    assert Run.objects.get().state == "failed"
    assert "ZeroDivisionError" in Run.objects.get().error


def test_the_sweep_requeues_the_dead_and_caps_the_attempts(study, sent):
    alive, dead, hopeless = (start_run(study, "me") for _ in range(3))
    Run.objects.update(state="running", attempts=1)
    silence(dead)
    silence(hopeless, attempts=3)
    tasks.sweep()
    assert [Run.objects.get(pk=run.pk).state for run in (alive, dead, hopeless)] == ["running", "queued", "failed"]
    assert sent == [dead.pk]
