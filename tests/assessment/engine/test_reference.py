"""Published and independently computed values, and real panels."""

import json

import pytest

from assessment.engine import assess
from elicitation.tables import read_paths
from tests.support import disagreements, reference

STUDIES = ["pipe-break", "air-traffic", "aircraft-pair", "weighted-sum"]
STUDIES += ["train-derailment", "level-crossing", "correlated-cut-sets"]


@pytest.mark.parametrize("name", STUDIES)
def test_reference_study(name):
    folder = reference(f"studies/{name}")
    document = json.loads(assess(read_paths(folder).snapshot).to_json())
    assert disagreements(document, folder / "expected.csv") == []
