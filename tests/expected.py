"""Comparing results with an `expected.csv`, whose columns are `path`, `value`, `tolerance` and perhaps `file`.

A path joins keys with `>`. A tolerance is relative (`2%`), absolute (`0.005`), `at least` or `at most`; without one the
text must match. The path `refused` expects the study to be refused, with the value in the message.
"""

import csv
import json
from pathlib import Path

from assessment.engine import assess
from elicitation.tables import InputError, read_paths

DATA = Path(__file__).parent / "data"


def expected_rows(expected):
    with expected.open(encoding="utf-8") as table:
        return list(csv.DictReader(table))


def results_of(*paths):
    try:
        return json.loads(assess(read_paths(*paths).snapshot).to_json())
    except InputError as refusal:
        return {"refused": str(refusal)}


def disagreements(document, expected, file=""):
    """The rows that a results document does not match."""
    rows = [row for row in expected_rows(expected) if row.get("file", "") == file]
    assert rows
    wrong = []
    for row in rows:
        found = _look_up(document, row["path"])
        if not _agrees(found, row):
            wrong.append((row["path"], found, row["value"]))
    return wrong


def _look_up(document, path):
    found = document
    for key in path.split(">"):
        if isinstance(found, list) and key.isdigit() and int(key) < len(found):
            found = found[int(key)]
        elif isinstance(found, dict) and key in found:
            found = found[key]
        else:
            return None
    return found


def _agrees(found, row):
    value, tolerance = row["value"], row["tolerance"]
    if found is None:
        return False
    if row["path"] == "refused":
        return value.lower() in found.lower()
    if isinstance(found, list):
        return sorted(found) == sorted(value.split())
    if isinstance(found, bool):
        return json.dumps(found) == value
    if not tolerance:
        return found == value
    if tolerance == "at least":
        return found >= float(value)
    if tolerance == "at most":
        return found <= float(value)
    allowed = abs(float(value)) * float(tolerance[:-1]) / 100 if tolerance.endswith("%") else float(tolerance)
    return abs(found - float(value)) <= allowed
