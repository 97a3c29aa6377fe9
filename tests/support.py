import os
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path

import pytest

from elicitation.examples import example
from elicitation.tables import InputError, Snapshot, read_files
from elicitation.tables.files import File
from elicitation.tables.rows import decision

ROOT = Path(__file__).parent.parent
PUBLIC = Path(os.environ.get("RISKPANEL_REFERENCE", ROOT.parent / "shared")) / "public"
PASSWORD = "a long test password"


def absent(reason):
    """Skip for want of a service or a program, except in CI, which installs them all."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def public_file(path):
    """Other people's files are not part of Riskpanel, so a test of them skips wherever they are absent."""
    if not (PUBLIC / path).exists():
        pytest.skip(f"Other people’s file {path} is absent. docs/development.md says where to get it.")
    return PUBLIC / path


def public_files(pattern):
    """For parametrising. With no files, one entry remains so that the test can say so."""
    return sorted(str(path.relative_to(PUBLIC)) for path in PUBLIC.glob(pattern)) or [pattern]


def files(**tables):
    return [File(f"{name}.csv", text if isinstance(text, bytes) else text.encode()) for name, text in tables.items()]


def study_of(**tables):
    return read_files(files(**tables)).snapshot


def without_options(whole):
    """A study with no options, effects or money."""
    rows = [row for rows in whole.tables.values() for row in rows if not isinstance(row, decision.METHOD.setup)]
    return Snapshot.of(whole.study.model_copy(update=dict.fromkeys(decision.METHOD.settings)), rows)


def tank_farm_without_options():
    """The example as release 0.1.0 had it: four questions about the risk, and nothing about the decision."""
    plain = without_options(example("tank-farm"))
    origin = "Invented for illustration. The site and all answers are made up."
    rows = [row for rows in plain.tables.values() for row in rows]
    kept = [row for row in rows if row.own_code != "LEFT" and not row.uses("questions", "LEFT")]
    return Snapshot.of(plain.study.model_copy(update={"origin": origin}), kept)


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
