"""What each release stored still opens whole, and gives the results that it gave then."""

import json
import lzma
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from assessment.engine import assess
from elicitation.tables import Snapshot, read_paths
from tests.support import riskpanel

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
KEPT = ("judgement", "panelist", "item", "draft", "lateanswer", "event", "membership")
# Samples depend on NumPy's version and on the processor, so only what is computed exactly is compared.
EXACT = re.compile(
    r"questions>(?!FIRE).*>(p5|p50|p95|mean)|questions>[^>]+>outliers|bias>.*>(psi|b|u|low|high)"
    r"|simulation>first_order>.*|(covariance|injuries)>panelists>.*|risk>panelists>[^>]+>(mean|sd)"
    r"|(fault|event)_trees>.*>probability|questions>(?!FIRE).*>mean_confidence>.*"
)
# 0.1.0 let rounding decide whether a bootstrap resample that ties with the estimate lay above or below it, so these
# figures depended on the processor that recorded them. A tie now counts half. Each is keyed by release, study and
# path, and has the most by which the corrected figure differs from the stored one.
CORRECTED = {
    ("0.1.0", 1, "questions>IGNITE>mean_confidence>geometric>low"): 0.002,
    ("0.1.0", 1, "questions>IGNITE>mean_confidence>geometric>high"): 0.03,
    ("0.1.0", 1, "questions>DETECT>mean_confidence>geometric>low"): 0.02,
    ("0.1.0", 1, "questions>DETECT>mean_confidence>geometric>high"): 0.03,
    ("0.1.0", 5, "questions>LOSS>mean_confidence>mixture>low"): 0.02,
    ("0.1.0", 5, "questions>DIESEL>mean_confidence>geometric>low"): 0.06,
    ("0.1.0", 5, "questions>OPERATOR>mean_confidence>mixture>low"): 0.07,
    ("0.1.0", 5, "questions>OPERATOR>mean_confidence>mixture>high"): 0.18,
}
# 0.1.0 compared each panelist with the panel average, which an outlier drags towards itself. The typical panelist has
# taken its place.
OUTLIERS_NOW = {("0.1.0", 5, "questions>DIESEL>outliers"): ["D"]}
OPEN_EVERYTHING = """
import json
from django.test import Client
from elicitation.storage import snapshot_of
client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
for study in Study.objects.all():
    for page in ("", "answers/", "history/", "reports/1/", "reports/1/appendix/", "reports/1/share/"):
        assert client.get(f"/studies/{study.pk}/{page}").status_code == 200, (study.pk, page)
print(json.dumps({study.pk: snapshot_of(study).to_json() for study in Study.objects.all()}))
"""

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def unpacked(release, folder):
    folder.mkdir()
    (folder / "riskpanel.sqlite3").write_bytes(lzma.decompress((release / "riskpanel.sqlite3.xz").read_bytes()))
    return folder


def query(folder, statement):
    with closing(sqlite3.connect(folder / "riskpanel.sqlite3")) as database:
        return database.execute(statement).fetchall()


def leaves(document, path=()):
    if not isinstance(document, dict):
        return {">".join(path): document}
    return {place: value for key, part in document.items() for place, value in leaves(part, (*path, key)).items()}


def assert_same_results(release, study, snapshot, stored):
    then = {path: value for path, value in leaves(json.loads(stored)).items() if EXACT.fullmatch(path)}
    now = leaves(json.loads(assess(snapshot).to_json()))
    assert len(then) > 5
    for path, value in then.items():
        same = pytest.approx(value, rel=1e-7, abs=1e-300) if isinstance(value, float) else value
        if bound := CORRECTED.get((release.name, study, path)):
            assert now[path] != same, f"{path} is listed as corrected, but has its stored value."
            assert now[path] == pytest.approx(value, rel=bound, abs=0), path
        else:
            assert now[path] == OUTLIERS_NOW.get((release.name, study, path), same), path


@pytest.mark.parametrize("source", ["database", "backup"])
def test_the_database_opens_whole_and_gives_the_same_results(release, source, tmp_path):
    then = unpacked(release, tmp_path / "then")
    if source == "database":
        done = riskpanel("migrate", RISKPANEL_DATA=(now := unpacked(release, tmp_path / "now")))
    else:
        done = riskpanel("restore", release / "backup.zip", RISKPANEL_DATA=(now := tmp_path / "now"))
    assert done.returncode == 0, done.stderr
    for ids in (f"SELECT id FROM elicitation_{table} ORDER BY id" for table in KEPT):
        assert query(now, ids) == query(then, ids) != []

    done = riskpanel("shell", "-c", OPEN_EVERYTHING, RISKPANEL_DATA=now)
    assert done.returncode == 0, done.stderr
    studies = json.loads(done.stdout.splitlines()[-1])
    for study, stored in query(then, "SELECT study_id, results FROM assessment_run"):
        assert_same_results(release, study, Snapshot.from_json(studies[str(study)]), stored)


def test_study_exports_give_the_same_results(release, tmp_path):
    for study, stored in query(unpacked(release, tmp_path / "then"), "SELECT study_id, results FROM assessment_run"):
        assert_same_results(release, study, read_paths(*release.glob(f"study-{study}.*")).snapshot, stored)
