"""What release 0.1.0 left in a database. Every name and address here is invented."""

from importlib import import_module

from django.apps import apps

from accounts.services import create_user
from assessment.models import Run
from elicitation.models import HistoryNote, Membership
from elicitation.services.studies import change_settings, import_study
from publishing.editions import Edition
from publishing.services import publish
from tests.masking import MASK, named_study
from tests.support import one_question, problems

migration = import_module("elicitation.migrations.0003_masking")


def as_released(study, run):
    """That release kept no record of masking, and wrote a letter for a name."""
    lettered = run.snapshot.replace(MASK, study.panel.first().letter)
    Run.objects.filter(pk=run.pk).update(masking="", snapshot=lettered)
    return study.runs.get(pk=run.pk)


def test_former_names_are_recovered(owner):
    study = named_study(owner)
    study.panelists.filter(name="Ulf Zarrowby").update(removed=True)
    change = "email from “old55@example.org” to “”; name from “Ida Maidenby” to “Ida Varnhollow”"
    HistoryNote.objects.create(study=study, what=f"Changed panelist Ida Maidenby: {change}")
    migration.recover_former_names(apps, None)
    change_settings(study, {"purpose": "Zarrowby, Maidenby, old55"})
    assert study.public_info.purpose == f"{MASK}, {MASK}, {MASK}"


def test_a_run_with_letters_in_its_texts_cannot_be_published(owner, finish):
    study = named_study(owner)
    run = as_released(study, finish(study))
    assert "letters where names were written" in problems(publish, Edition(study, run), {})[0]


def test_a_run_that_named_nobody_can_be_published(owner, finish):
    answers = {"Ombrelune": (1, 2, 3), "Varnhollow": (2, 3, 4)}
    study = import_study(owner, one_question(answers, study="key,value\nanonymous,yes\npurpose,A valve or plan B"))
    assert publish(Edition(study, as_released(study, finish(study))), {}).number == 1
    migration.find_lettered_reports(apps, None)
    study.refresh_from_db()
    assert study.lettered_reports == []


def test_only_facilitators_are_told_of_a_report_with_letters(owner, finish, pages, browsing):
    study = named_study(owner)
    run = finish(study)
    publish(Edition(study, run), {})
    as_released(study, run)
    migration.find_lettered_reports(apps, None)
    reader = create_user("reader@example.org")
    Membership.objects.create(study=study, user=reader, role="reader")
    url = f"/studies/{study.pk}/"
    assert "which tells who is who" in pages.get(url + "reports/1/").text
    assert "may tell who is who" in pages.get(url + "answers/masking/").text
    seen = browsing(reader).get(url + "reports/1/")
    assert seen.status_code == 200
    assert "who is who" not in seen.text
