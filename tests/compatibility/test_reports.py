"""A report that a release published still shows what that release showed. `shown.py` recorded it, with that release."""

import json
import lzma
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from elicitation.tables import read_files
from elicitation.tables.files import File
from tests.support import riskpanel

FIRST = Path(__file__).with_name("0.1.0")
STUDIES = range(1, 6)
# The same five reports as they were first frozen, in format 1. Each entry is named PUBLICATION/PART. Never replace it.
FORMAT_1 = Path(__file__).with_name("frozen-format-1.zip")
WITHOUT_TODAYS_CLASSES = """
from assessment.engine import Results
from elicitation.tables import Snapshot
from reports.report import Report
Results.model_validate_json = Snapshot.from_json = Report.__init__ = None
"""
RECORD = """
import json
from tests.compatibility.shown import everything_shown
print(json.dumps(everything_shown(only={study})))
"""
# A release that leads with another result, quotes another pool, words its headlines anew and has further columns.
LATER_RELEASE = """
import json
from django.test import Client
from elicitation.tables.rows import JudgementRow
from publishing.editions import Edition
from publishing.models import Publication
from reports import report
from tests.compatibility.shown import file_shown, page_shown

report.Report._usual_lead = lambda self: self.topics[-1]
report.USUAL_POOL = "mixture"
topics = [report.Topic]
for kind in topics:
    topics += kind.__subclasses__()
    kind.headline = lambda self: "Later words."
usual_order = JudgementRow.column_order.__func__
JudgementRow.column_order = classmethod(lambda kind, extra: [*usual_order(kind, extra), "later"])

client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
shown = {}
for study in Study.objects.all():
    report_page, run_page = (client.get(f"/studies/{study.pk}/{kind}/1/").content for kind in ("reports", "runs"))
    download = client.get(f"/studies/{study.pk}/reports/1/download/study/?file").content
    shown[study.pk] = [page_shown(report_page.decode()), page_shown(run_page.decode()), file_shown("study", download)]
print(json.dumps(shown))
"""


@pytest.fixture(scope="module")
def recorded():
    return json.loads(lzma.decompress((FIRST / "shown.json.xz").read_bytes()))


def upgraded(folder):
    (folder / "riskpanel.sqlite3").write_bytes(lzma.decompress((FIRST / "riskpanel.sqlite3.xz").read_bytes()))
    assert riskpanel("migrate", RISKPANEL_DATA=folder).returncode == 0
    return folder


def restored(folder):
    assert riskpanel("restore", FIRST / "backup.zip", RISKPANEL_DATA=folder).returncode == 0
    return folder


def printed_by(script, folder, with_notices=False):
    """Notices stand beside a report and are no part of it, so they are left out unless they are wanted."""
    if not with_notices:
        script = f"import publishing.notices\npublishing.notices.NOTICES = ()\n{script}"
    done = riskpanel("shell", "-c", script, RISKPANEL_DATA=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def flat(value):
    """The numbers in nested lists, without the gaps between a chart's segments."""
    if isinstance(value, list):
        return [number for each in value for number in flat(each)]
    return [] if value is None else [value]


def assert_same(now, then, name):
    if isinstance(then, dict) and "charts" in then:
        assert (now["text"], now["strips"]) == (then["text"], then["strips"]), name
        for chart, was in zip(now["charts"], then["charts"], strict=True):
            assert chart["axes"] == was["axes"], name
            # A chart's points have four figures, and the last can depend on the processor.
            assert flat(chart["points"]) == pytest.approx(flat(was["points"]), rel=2e-3, abs=1e-12), name
    else:
        assert now == then, name


def assert_shows_what_was_recorded(recorded, folder, study, first=""):
    """`first` is run before anything is opened."""
    shown = printed_by(first + RECORD.format(study=study), folder)
    assert list(shown) == [name for name in recorded if name.startswith(("list of studies", f"study {study},"))]
    for name, now in shown.items():
        assert_same(now, recorded[name], name)


@pytest.fixture(scope="module")
def never_opened(tmp_path_factory):
    return upgraded(tmp_path_factory.mktemp("upgraded"))


@pytest.fixture(scope="module")
def in_format_1(tmp_path_factory):
    """The stored sample, after a backup and a restore."""
    folder = upgraded(tmp_path_factory.mktemp("format-1"))
    with zipfile.ZipFile(FORMAT_1) as sample, closing(sqlite3.connect(folder / "riskpanel.sqlite3")) as database:
        rows = [(*name.split("/", 1), sample.read(name)) for name in sample.namelist()]
        database.executemany("INSERT INTO publishing_frozenpart (publication_id, name, content) VALUES (?, ?, ?)", rows)
        database.commit()
    assert riskpanel("backup", folder / "backup.zip", RISKPANEL_DATA=folder).returncode == 0
    assert riskpanel("restore", folder / "backup.zip", RISKPANEL_DATA=folder / "restored").returncode == 0
    return folder / "restored"


@pytest.mark.parametrize("study", STUDIES)
def test_every_format_shows_what_the_first_release_showed(recorded, never_opened, study):
    assert_shows_what_was_recorded(recorded, never_opened, study)


@pytest.mark.parametrize("study", STUDIES)
def test_a_report_in_format_1_needs_neither_todays_results_nor_its_topics(recorded, in_format_1, study):
    assert_shows_what_was_recorded(recorded, in_format_1, study, first=WITHOUT_TODAYS_CLASSES)


@pytest.mark.parametrize("arrive", [upgraded, restored])
def test_a_release_that_chooses_otherwise_keeps_the_lead_headline_pool_and_inputs(recorded, arrive, tmp_path):
    shown = printed_by(LATER_RELEASE, arrive(tmp_path))
    assert len(shown) == len(STUDIES)
    for study, (report, run, download) in shown.items():
        then = recorded[f"study {study}, summary"]["text"]
        first_screen = then[: then.index("The facilitator’s summary")]
        assert report["text"][: len(first_screen)] == first_screen
        assert "Later words." in run["text"]
        assert download == recorded[f"study {study}, study"]


def test_the_study_downloads_give_their_reports_hashes(recorded, tmp_path):
    with closing(sqlite3.connect(upgraded(tmp_path) / "riskpanel.sqlite3")) as database:
        hashes = database.execute("SELECT study_id, snapshot_sha256 FROM assessment_run").fetchall()
    assert len(hashes) == len(STUDIES)
    for study, stored in hashes:
        files = [File(name, text.encode()) for name, text in recorded[f"study {study}, study"].items()]
        assert read_files(files).snapshot.sha256() == stored


def test_the_reports_with_a_bootstrap_get_a_notice(tmp_path):
    script = "import json\nprint(json.dumps({each.study_id: each.notices for each in Publication.objects.all()}))"
    notices = printed_by(script, upgraded(tmp_path), with_notices=True)
    assert sorted(study for study, own in notices.items() if "depended on the computer" in "".join(own)) == list("125")


@pytest.mark.parametrize("folder", ["never_opened", "in_format_1"])
def test_an_older_report_offers_no_brief(request, folder):
    script = """
import json
from django.test import Client
client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
page, brief = (client.get(f"/studies/1/reports/1/{path}") for path in ("", "download/brief-pdf/"))
print(json.dumps(["download/pdf" in page.text, "download/brief" in page.text, brief.status_code]))
"""
    assert printed_by(script, request.getfixturevalue(folder)) == [True, False, 404]


def test_each_report_is_told_only_of_the_faults_that_it_has(tmp_path):
    script = "import json\nprint(json.dumps({each.study_id: each.notices for each in Publication.objects.all()}))"
    notices = printed_by(script, upgraded(tmp_path), with_notices=True)

    def told(words):
        return "".join(sorted(study for study, own in notices.items() if words in "".join(own)))

    assert told("called below its target") == "125"
    assert (told("F–N curve"), told("Who dissents"), told("bounds were ignored")) == ("4", "5", "")
