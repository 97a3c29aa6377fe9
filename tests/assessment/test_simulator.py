import csv
import io
import re
import subprocess
import sys

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.services import create_api_token, create_user
from assessment.engine.simulator.plans import PlanRequest
from assessment.simulator import discard_runs, plan_runs, upload_runs
from elicitation.examples import example
from elicitation.models import Membership
from elicitation.services.setup import change_row
from elicitation.services.studies import import_study
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables import export, read_files
from elicitation.tables.rows.bias import Parameter
from elicitation.tables.rows.simulator import ModelRun
from tests.simulators import rated
from tests.support import ROOT, clean_environment, problems


@pytest.fixture
def planned(owner):
    """Runs 1 to 5, with P0 at 10, 22.5, 4.44444, 10 and 10."""
    study = import_study(owner, rated(rating="2.25,,"))
    plan_runs(study, PlanRequest(kind="sweep"))
    return study


def runs(study):
    study.refresh_from_db()
    return snapshot_of(study).rows(ModelRun)


def risks(study):
    return [row.failure or row.risk for row in runs(study)]


def test_parts_in_any_order_with_failures_and_rounding(planned):
    upload_runs(planned, "run,risk\n5,5e-6\n1,1e-6\n2,\n4,crashed at step 7", [])
    notes = upload_runs(
        planned, "Risk;p1;P0;Run;seconds\n3,5e-6;10;4,44;3;60\n0;10;23;2;60\n#N/A;10;10;1;60\n;10;4;5;", []
    )
    assert risks(planned) == [1e-6, 0, 3.5e-6, "crashed at step 7", 5e-6]
    assert [row.numbers["P0"] for row in runs(planned)] == [10, 22.5, 4.44444, 10, 10]
    assert notes == [
        "Saved 3 results.",
        "The planned values were kept in place of the rounded ones of 2 runs: 3 and 2.",
        "A failure did not replace the earlier risk of 1 run: 1.",
        "Skipped, because no parameter has that code: seconds.",
    ]
    for form in ("xlsx", "zip"):
        assert read_files([export(snapshot_of(planned), form)]).snapshot.rows(ModelRun) == runs(planned)
    upload_runs(planned, "run,risk,failure\n4,4e-6,crashed at step 7\n2,1e-320,", [])
    assert risks(planned)[1:4] == ["1e-320", 3.5e-6, 4e-6]


def test_a_column_of_remarks_is_skipped(planned):
    notes = upload_runs(planned, "run,risk,Checked by\n1,1e-6,\n2,2e-6,night shift", [])
    assert notes == ["Saved 2 results.", "The column “Checked by” is not known and was skipped."]


def test_a_renamed_parameter_keeps_its_runs(planned):
    first = next(iter(setup_of(planned).table(Parameter)))
    assert "another code" in problems(change_row, planned, first, {"code": "Risk"})[0]
    change_row(planned, first, {"code": "FLOW"})
    assert runs(planned)[1].numbers == {"FLOW": 22.5, "P1": 10}


def test_rows_without_numbers_match_by_value_and_may_be_sent_twice(planned):
    for _ in range(2):
        upload_runs(planned, "purpose,P0,P1,risk\nsweep,10,4.44,5\nsweep,4.4,10,3\nsample,7,8,6\nsample,7,8,7", [])
        assert risks(planned) == [None, None, 3, None, 5, 6, 7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("run,P0,risk\n1,10,1\n2,20,1", "row 3, column P0: Run 2 was planned with 22.5, not 20."),
        ("run,risk\n1,1\n9,1", "row 3, column run: There is no planned run 9."),
        ("run,risk\n1,1\n1,2", "row 3, column run: Run 1 is given twice"),
        ("run,risk\n1,1\n2,1.2.3", "row 3, column risk: “1.2.3” is not a number"),
        ("run,risk\n1,", "No row has a result"),
        ("run,P0,P1,risk\n1,10,10,1\n,3,3,1", "row 3, column purpose: This is empty"),
        ("run,purpose,P0,risk\n1,,,1\n,sample,-3,1", "row 3, column P0: -3 is not a positive multiple"),
        ("purpose,P00,risk\nsample,3,1", "Did you mean P0"),
    ],
)
def test_a_bad_upload_changes_nothing(planned, text, message):
    assert message in problems(upload_runs, planned, text, [])[0]
    assert risks(planned) == [None] * 5


def test_discarding_keeps_results_and_never_reuses_a_number(planned):
    plan_runs(planned, PlanRequest(kind="sample", runs=2))
    upload_runs(planned, "run,risk\n2,1", [])
    assert discard_runs(planned, "sweep") == 3
    assert [row.run for row in runs(planned)] == [1, 2, 6, 7]
    assert discard_runs(planned, "sweep", returned=True) == 2
    assert discard_runs(planned) == 2
    assert plan_runs(planned, PlanRequest(kind="sweep"))[0].run == 8


def test_the_loop_with_files_through_the_api(planned, api):
    base = f"/api/v1/studies/{planned.pk}/simulator/"
    assert [offer["runs"] for offer in api.get(base).json()["offers"]] == [0, 1, 5, 300]
    head, *lines = csv.reader(io.StringIO(api.get(f"{base}plan/csv/").content.decode("utf-8-sig")))
    assert (head, lines[2]) == (["run", "purpose", "P0", "P1", "risk"], ["3", "sweep", "4.44444", "10", ""])
    filled = SimpleUploadedFile("any.csv", f"{','.join(head)}\n{','.join(lines[2])}1e-6".encode())
    assert api.post(f"{base}returns/", {"files": filled}, format="multipart").json()["status"]["missing"] == [
        1,
        2,
        4,
        5,
    ]
    workbook = SimpleUploadedFile("all.xlsx", api.get(f"{base}plan/xlsx/?all=true").content)
    assert api.post(f"{base}returns/", {"files": workbook}, format="multipart").json()["notes"] == ["Saved 1 result."]
    assert api.post(f"{base}plan/", {"kind": "grid"}).status_code == api.get(f"{base}plan/pdf/").status_code == 400
    assert api.delete(f"{base}plan/").json() == {"runs": 4}


@pytest.mark.parametrize("role", ["reader", None])
def test_only_facilitators_reach_the_runs(planned, browsing, calling, role):
    user = create_user("other@example.org", "Another user")
    if role:
        Membership.objects.create(study=planned, user=user, role=role)
    pages, api = browsing(user), calling(user)
    page, route = f"/studies/{planned.pk}/setup/simulator/", f"/api/v1/studies/{planned.pk}/simulator/"
    replies = [
        *(pages.get(page + end) for end in ("", "plan/", "download/csv/", "example/gaussian/")),
        *(pages.post(page + end) for end in ("", "plan/", "discard/")),
        *(api.get(route + end) for end in ("", "plan/csv/")),
        *(api.post(route + end, {"kind": "sample"}) for end in ("plan/", "returns/")),
        api.delete(f"{route}plan/"),
    ]
    assert {reply.status_code for reply in replies} == {404}


def test_the_example_is_offered_only_for_its_own_parameters(planned, pages):
    page = f"/studies/{planned.pk}/setup/simulator/"
    assert "example simulator" not in pages.get(page).text
    assert pages.get(f"{page}example/gaussian/").status_code == 404


def test_the_script_in_the_docs(owner, live_server, transactional_db):
    study = import_study(owner, example("aircraft-pair"))
    script = re.search("```python\n(.*?)```", (ROOT / "docs/simulator.md").read_text("utf-8"), re.DOTALL)[1]
    done = subprocess.run(
        [sys.executable, "-", live_server.url, str(study.pk)],
        input=script,
        capture_output=True,
        encoding="utf-8",
        cwd=ROOT,
        env=clean_environment(RISKPANEL_TOKEN=create_api_token(owner, "loop"), PYTHONUTF8=1, no_proxy="localhost"),
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    assert "Use polynomial chaos" in done.stdout
    low, high = map(float, done.stdout.rpartition(": ")[2].split(" to "))
    assert (low, high) == pytest.approx((-114.79, -89.51), abs=0.5)
