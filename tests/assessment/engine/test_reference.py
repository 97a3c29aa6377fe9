"""Published and independently computed values. The `source` of each expected value says which it is."""

import pytest

from elicitation.examples import FOLDER
from tests.expected import DATA, disagreements, expected_rows, results_of

STUDIES = sorted(path.parent for path in DATA.glob("studies/*/expected.csv"))
# Invented cases of methods and file layouts that Riskpanel lacks or gets wrong. One that comes to agree fails, until
# its group leaves this list.
NOT_MET = ("files", "questions", "trees")


def cases():
    for expected in sorted(DATA.glob("cases/*/expected.csv")):
        group = expected.parent.name
        not_met = pytest.mark.xfail(group in NOT_MET, reason="Not met.", raises=AssertionError, strict=True)
        for name in dict.fromkeys(row["file"] for row in expected_rows(expected)):
            yield pytest.param(expected, name, id=f"{group}/{name}", marks=not_met)


@pytest.mark.parametrize("folder", STUDIES, ids=lambda path: path.name)
def test_reference_study(folder):
    """An example's tables come with Riskpanel, so its folder here holds only the expected values."""
    study = folder if (folder / "study.csv").exists() else FOLDER / folder.name
    assert disagreements(results_of(study), folder / "expected.csv") == []


@pytest.mark.parametrize(("expected", "name"), list(cases()))
def test_case(expected, name):
    files = [expected.parent / part for part in name.split("+")]
    assert disagreements(results_of(*files), expected, name) == []
