import json

import pytest

from elicitation.examples import FOLDER
from tests.support import riskpanel


def test_json_alone_goes_to_standard_output_and_no_data_folder_is_made(tmp_path):
    (tmp_path / "notes.txt").write_text("")
    arguments = (FOLDER / "tank-farm", tmp_path / "notes.txt", "--json", "--samples", "1e3", "--seed", 4)
    done = riskpanel("assess", *arguments, RISKPANEL_DATA=tmp_path / "data")
    results = json.loads(done.stdout)
    assert (results["samples"], results["seed"], results["questions"]["FIRE"]["outliers"]) == (1000, 4, ["D"])
    assert "notes.txt" in done.stderr
    assert not (tmp_path / "data").exists()


def test_the_summary_and_a_report_file(tmp_path):
    done = riskpanel("assess", FOLDER / "pipe-break", "--report", tmp_path / "out.json", PYTHONIOENCODING="ascii")
    assert "J is far below the typical panelist" in done.stdout
    assert json.loads((tmp_path / "out.json").read_bytes())["questions"]["SPLIT"]["no_consensus"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "nowhere: This cannot be read"),
        ([FOLDER / "pipe-break/percentiles.csv"], "There is no question"),
        ([FOLDER / "pipe-break/questions.csv"], "Nobody has answered"),
        ([FOLDER / "pipe-break", "--samples", "0"], "--samples: “0” is not valid"),
        ([FOLDER / "pipe-break", "--report", "out.exe"], "must end in"),
    ],
)
def test_bad_input_exits_2_without_a_traceback(arguments, message):
    done = riskpanel("assess", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
