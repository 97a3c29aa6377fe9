import csv
import io
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path

import pytest

from elicitation.tables import InputError, read_files
from elicitation.tables.files import File

ROOT = Path(__file__).parent.parent
REFERENCE = Path(os.environ.get("RISKPANEL_REFERENCE", ROOT.parent / "shared"))
PASSWORD = "a long test password"


def absent(reason):
    """Skip for want of a service or of data, except in CI, where everything must run."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def reference(path):
    if not (REFERENCE / path).exists():
        absent(f"The reference data {path} is absent. Set RISKPANEL_REFERENCE to its folder.")
    return REFERENCE / path


def reference_files(pattern):
    """For parametrising. With no data, one entry remains so that the test can say so."""
    return sorted(str(path.relative_to(REFERENCE)) for path in REFERENCE.glob(pattern)) or [pattern]


def files(**tables):
    return [File(f"{name}.csv", text if isinstance(text, bytes) else text.encode()) for name, text in tables.items()]


def study_of(**tables):
    return read_files(files(**tables)).snapshot


def problems(action, *args, **kwargs):
    with pytest.raises(InputError) as refusal:
        action(*args, **kwargs)
    return [str(problem) for problem in refusal.value.problems]


def one_question(answers, scale="log", **tables):
    """A study with question Q, from a mapping of panelist to 5th, 50th and 95th percentiles."""
    lines = [f"{name},Q,{','.join(map(str, values))}" for name, values in answers.items()]
    return study_of(
        **{"questions": f"code,scale\nQ,{scale}", **tables},
        percentiles="\n".join(["panelist,question,p5,p50,p95", *lines]),
    )


def riskpanel(*arguments, **environment):
    command = [sys.executable, str(ROOT / "manage.py"), *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", env=clean_environment(**environment), timeout=120
    )


def clean_environment(**changes):
    return {**os.environ, "DJANGO_SETTINGS_MODULE": "config.settings", **{k: str(v) for k, v in changes.items()}}


def disagreements(document, expected, file=""):
    """The rows of an expected.csv that a results document does not match."""
    rows = [row for row in csv.DictReader(io.StringIO(expected.read_text("utf-8"))) if row.get("file", "") == file]
    assert rows
    wrong = []
    for row in rows:
        found = document
        for key in row["path"].split(">"):
            found = found[key]
        tolerance = row["tolerance"]
        if not tolerance:
            wanted = sorted(row["value"].split()) if isinstance(found, list) else row["value"]
            found = sorted(found) if isinstance(found, list) else found
        elif tolerance.endswith("%"):
            wanted = pytest.approx(float(row["value"]), rel=float(tolerance[:-1]) / 100, abs=0)
        else:
            wanted = pytest.approx(float(row["value"]), abs=float(tolerance))
        if found != wanted:
            wrong.append((row["path"], found, row["value"]))
    return wrong


def close(value, rel=1e-9):
    """pytest.approx without its absolute tolerance, which would pass any small risk."""
    return pytest.approx(value, rel=rel, abs=0)


def eventually(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "The condition never held."
        time.sleep(0.05)


@contextmanager
def serving(command, port=0, **environment):
    """Runs `demo` or `serve` on loopback, and yields the process with what it printed at the start."""
    arguments = [sys.executable, ROOT / "manage.py", command, "--port", str(port)]
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, encoding="utf-8", env=clean_environment(**environment)
    ) as server:
        try:
            yield server, "".join(takewhile(lambda line: "Ctrl+C" not in line, server.stdout))
        finally:
            server.terminate()
