from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import call_command
from django.db import connections

from elicitation.examples import example, example_names
from elicitation.models import Judgement, Study
from elicitation.services import panel, setup
from elicitation.services.answers import record
from elicitation.services.bin import destroy_study
from elicitation.services.consistency import numbered
from elicitation.services.studies import import_study
from elicitation.storage import StoredJudgement, setup_of, snapshot_of
from elicitation.tables.rows.overrides import Override
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Percentiles, Question
from tests.support import problems, tank_farm_without_options


def pk(study, code):
    return setup_of(study).ids["questions", code]


def answer(panelist="F", question="DETECT", **cells):
    return Percentiles.parse({"panelist": panelist, "question": question, "p5": 1, "p95": 9, **cells})


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", "--check", "--dry-run", verbosity=0)


def test_a_stored_judgement_names_every_column():
    columns = {field.attname for field in Judgement._meta.concrete_fields}
    assert set(StoredJudgement.__annotations__) == columns | {"panelist__name"}


def test_of_two_equal_rows_the_second_is_blamed(study):
    [problem] = problems(record, study, [answer(), answer()], locate=numbered)
    assert problem.startswith("row 2, column panelist")


@pytest.mark.parametrize("name", example_names())
def test_storing_a_study_loses_nothing(owner, name):
    assert snapshot_of(import_study(owner, example(name))).sha256() == example(name).sha256()


def test_a_change_is_a_new_row_and_a_repeat_is_none(study):
    for high in (9, 9, 12):
        record(study, [answer(p95=high)], entered_by="The owner")
    assert [row.value["p95"] for row in Judgement.objects.filter(panelist__name="F")] == [9, 12]
    latest = snapshot_of(study).answer(Percentiles, "F", "DETECT")
    assert (latest.stated[95], latest.entered_by) == (12, "The owner")


def test_one_bad_judgement_records_none(study):
    before = Judgement.objects.count()
    found = problems(record, study, [answer(), answer(question="IGNITE")], locate=numbered)
    assert [problem[:17] for problem in found] == ["row 2, column p5:", "row 2, column p95"]
    assert Judgement.objects.count() == before


def test_a_new_code_carries_over_to_formulas_answers_and_overrides(study):
    setup.add_rows(study, [Override.parse({"question": "IGNITE", "panelist": "A", "outlier": True, "reason": "R"})])
    setup.change_row(study, pk(study, "IGNITE"), {"code": "P ignite"})
    panel.change_panelist(study.panel.get(name="A"), {"name": "Z"})
    study.refresh_from_db()
    snapshot = snapshot_of(study)
    assert snapshot.get(Question, "FIRE").formula == "OVERFILL * [P ignite]"
    assert list(snapshot.answers(Percentiles, "P ignite")) == ["Z", "B", "C", "D", "E"]
    assert snapshot.rows(Override)[0].key == ("questions", "P ignite", "", "Z")


def test_a_change_that_would_spoil_answers_is_undone(study):
    found = problems(setup.change_row, study, pk(study, "DETECT"), {"scale": "probability"})
    assert found[0].startswith("table percentiles, A’s answer on DETECT, column p5")
    assert snapshot_of(Study.objects.get()) == tank_farm_without_options()


def test_removal_keeps_the_judgements_but_leaves_them_out(study):
    assert problems(setup.remove_row, study, pk(study, "IGNITE")) == [
        "IGNITE cannot be removed while it is used by question FIRE."
    ]
    setup.remove_row(study, pk(study, "DETECT"))
    panel.remove_panelist(study.panel.get(name="A"))
    assert (len(snapshot_of(study).judgements()), Judgement.objects.count()) == (8, 15)


@pytest.mark.parametrize("name", ["a", "(Agreed)"])
def test_a_panelist_needs_a_name_of_their_own(study, name):
    assert problems(panel.add_panelists, study, [PanelistRow(name="New"), PanelistRow(name=name)])
    assert study.panel.count() == 6


def test_destroying_a_study_leaves_nothing(study, run):
    destroy_study(study)
    assert not Judgement.objects.exists()


def test_many_writers_at_once_lose_nothing(transactional_db, study):
    def write(name):
        own = Study.objects.get()
        for high in range(100, 105):
            record(own, [answer(name, p95=high)])
        setup.add_rows(own, [Question.parse({"code": f"By {name}", "scale": "log"})])
        connections.close_all()

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(write, "ABCDEF"))
    snapshot = snapshot_of(Study.objects.get())
    assert [row.stated[95] for row in snapshot.answers(Percentiles, "DETECT").values()] == [104] * 6
    assert (Judgement.objects.count(), len(snapshot.rows(Question))) == (45, 10)
