"""Records what this release stores: `python -m tests.compatibility.record` writes a folder named after its version."""

import lzma
import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import django

from assessment import VERSION

EXAMPLES = ("tank-farm", "air-traffic", "aircraft-runs", "train-derailment", "cooling-water")


def record(folder):
    from django.conf import settings
    from django.core.management import call_command

    from accounts.services import create_user
    from assessment.services import start_run
    from assessment.tasks import wait_for
    from config.backup import back_up
    from elicitation.examples import example
    from elicitation.services.studies import change_settings, import_study
    from elicitation.storage import snapshot_of
    from elicitation.tables import export
    from publishing.editions import Edition
    from publishing.services import publish, share

    call_command("migrate", verbosity=0)
    owner = create_user("owner@example.org", "The owner")
    for name in EXAMPLES:
        study = import_study(owner, example(name))
        change_settings(study, {"samples": 2000})
        if name == "tank-farm":
            hold_a_workshop(study)
        wait_for(run := start_run(study, str(owner)))
        share(study, publish(Edition(study, run), {"summary": "Invented for a test."}), {"label": "Nobody"})
        form = "xlsx" if name == "tank-farm" else "zip"
        (folder / f"study-{study.pk}.{form}").write_bytes(export(snapshot_of(study), form).content)
    back_up(folder / "backup.zip")
    copy = settings.DATA_DIR / "copy.sqlite3"
    with closing(sqlite3.connect(settings.DATABASES["default"]["NAME"])) as database:
        database.execute("VACUUM INTO ?", [str(copy)])
    (folder / "riskpanel.sqlite3.xz").write_bytes(lzma.compress(copy.read_bytes()))


def hold_a_workshop(study):
    """Leaves two rounds, a superseded answer, a draft, a late answer and a declined question."""
    from django.test import Client

    from elicitation.services.rounds import advance
    from elicitation.storage import setup_of

    def answer(name, code, **typed):
        token, pk = study.panel.get(name=name).token, setup_of(study).ids["questions", code]
        assert Client(SERVER_NAME="localhost").post(f"/e/{token}/questions/{pk}/", typed).status_code == 302

    answer("A", "OVERFILL", p95="1 in 50")
    answer("F", "OVERFILL", p5="0.001")
    answer("F", "IGNITE", declined="yes")
    advance(study, "close")
    answer("B", "IGNITE", p95="0.3")
    advance(study, "reveal")
    advance(study, "next")
    answer("D", "OVERFILL", p5="0.03", rationale="Lower after the discussion.")


if __name__ == "__main__":
    (target := Path(__file__).with_name(VERSION)).mkdir()
    for variable in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(variable, None)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(DJANGO_SETTINGS_MODULE="config.settings", RISKPANEL_DATA=scratch)
        django.setup()
        record(target)
