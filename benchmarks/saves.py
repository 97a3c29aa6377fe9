"""The processor time of an expert's save and of the room's poll, against a bare Django view that inserts one row.

All three go through Django's test client and the same middleware, in one process and on a temporary SQLite database.
All data is invented.
"""

import cProfile
import os
import pstats
import statistics
import tempfile
import time
from collections.abc import Callable
from itertools import count

import django
from django.http import HttpRequest, HttpResponse
from django.test import Client
from django.urls import path

PANELISTS, QUESTIONS, DERIVED = 20, 20, 200
BATCHES, BATCH_SIZE = 15, 40

Request = Callable[[], None]


def study_with_answers():
    from accounts.services import create_user
    from elicitation.services.studies import import_study
    from tests.support import study_of

    questions = ["code,scale,formula"]
    questions += [f"Q{at},log," for at in range(QUESTIONS)]
    questions += [f"D{at},log,Q0 * Q1 + Q2" for at in range(DERIVED)]
    answers = ["panelist,question,p5,p50,p95"]
    answers += [f"P{who},Q{what},1,2,3" for who in range(PANELISTS) for what in range(QUESTIONS)]
    snapshot = study_of(questions="\n".join(questions), percentiles="\n".join(answers))
    return import_study(create_user("owner@example.org", "The owner"), snapshot)


def requests() -> dict[str, Request]:
    from config.urls import urlpatterns
    from elicitation.models import HistoryNote
    from elicitation.storage import setup_of

    study = study_with_answers()
    links = [f"/e/{panelist.token}/" for panelist in study.panel]
    ids = setup_of(study).ids
    cards = [f"{link}questions/{ids['questions', f'Q{at}']}/" for at in range(QUESTIONS) for link in links]
    client = Client(headers={"Host": "localhost", "Accept": "application/json"})
    serials = count(1)
    versions: dict[str, str] = {}

    def bare_view(request: HttpRequest) -> HttpResponse:
        HistoryNote.objects.create(study=study, what=request.POST["p95"])
        return HttpResponse()

    urlpatterns.insert(0, path("bare/", bare_view))

    def post(address: str, body: str):
        reply = client.post(address, body, content_type="application/x-www-form-urlencoded")
        assert reply.status_code == 200
        return reply

    def bare() -> None:
        post("/bare/", "p5=1&p50=2&p95=3")

    def save() -> None:
        """With all that the page's script sends."""
        serial = next(serials)
        card = cards[serial % len(cards)]
        body = f"p5=1&p50=2&p95={100 + serial}&rationale=&declined=&writer=page&serial={serial}"
        if versions.get(card):
            body += f"&round=1&version={versions[card]}"
        reply = post(card, body).json()
        assert reply["status"] == "Saved"
        versions[card] = reply.get("version", "")

    def poll() -> None:
        assert client.get(f"{links[0]}room/?revision={study.revision}").status_code == 200

    for _ in cards:  # from here on every card has a draft and a version, as in a workshop
        save()
    return {"Bare view": bare, "Save": save, "Poll": poll}


def milliseconds(request: Request) -> float:
    start = time.process_time()
    for _ in range(BATCH_SIZE):
        request()
    return 1000 * (time.process_time() - start) / BATCH_SIZE


def calls(request: Request) -> int:
    with cProfile.Profile() as profile:
        milliseconds(request)
    return pstats.Stats(profile).total_calls // BATCH_SIZE


def report(timed: dict[str, Request]) -> None:
    # The requests take turns, so that a busy spell of the machine slows them alike.
    batches = [{name: milliseconds(request) for name, request in timed.items()} for _ in range(BATCHES)]
    for name, request in timed.items():
        time_taken = statistics.median(batch[name] for batch in batches)
        ratio = statistics.median(batch[name] / batch["Bare view"] for batch in batches)
        print(f"{name}: {time_taken:.2f} ms, {ratio:.1f} times the bare view, {calls(request):,} Python calls")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(RISKPANEL_DATA=folder, DATABASE_URL="", DJANGO_SETTINGS_MODULE="config.settings")
        django.setup()
        from django.core.management import call_command

        call_command("migrate", verbosity=0)
        report(requests())
