from assessment.drafting import draft_questions
from elicitation.examples import FOLDER
from elicitation.services.setup import add_rows
from elicitation.services.studies import import_study
from elicitation.storage import setup_of
from elicitation.tables import read_paths
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.trees import ModelInput
from tests.support import problems


def test_questions_are_drafted_and_tied_until_no_important_event_is_left(owner, finish):
    study = import_study(owner, read_paths(FOLDER / "cooling-water/model.xml").snapshot)
    assert "Start a run first" in problems(draft_questions, study)[0]
    finish(study)
    add_rows(study, [Question.parse({"code": "SensorA", "scale": "log"})])

    codes = draft_questions(study)

    snapshot = setup_of(study).snapshot
    assert len(codes) == 5
    assert snapshot.get(ModelInput, "SensorA").question == "SensorA_2"
    assert snapshot.get(Question, "SensorA_2").text.startswith(
        "What is the probability of “Temperature sensor A has failed” (SensorA) within the mission time of 8,760 hours?"
    )
    assert set(draft_questions(study)).isdisjoint(codes)
    assert problems(draft_questions, study) == ["Every important event is tied already."]
