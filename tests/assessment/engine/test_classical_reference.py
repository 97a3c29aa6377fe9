"""EXCALIBUR's published scores for the TU Delft panels."""

import csv
import json

from assessment.engine.classical import method
from assessment.engine.job import Job
from elicitation.tables import read_paths
from tests.expected import disagreements
from tests.support import public_file


def test_every_published_score_is_reproduced():
    expected = public_file("expert-panels/expected.csv")
    wrong = {}
    for file in {row["file"] for row in csv.DictReader(expected.read_text("utf-8").splitlines())}:
        section = method.run(Job(read_paths(expected.parent / file).snapshot, 100, 1, lambda *_: None), [])
        if found := disagreements({"classical": json.loads(section.model_dump_json())}, expected, file):
            wrong[file] = found
    assert wrong == {}
