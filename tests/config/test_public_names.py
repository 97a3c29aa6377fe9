"""The Python names that docs/api.md promises to keep."""

import re
from importlib import import_module

import pytest

from tests.support import ROOT

# Names may be added here, and never taken away.
PUBLIC = {
    "assessment.engine": {"assess", "obstacles", "Results"},
    "assessment.engine.trees": {"compile_model", "point_outputs", "sample_outputs", "sample_blocks"},
    "elicitation.tables": {"read_paths", "read_files", "export", "Reading", "Snapshot", "InputError", "Problem"},
    "elicitation.tables.files": {"File"},
    "elicitation.tables.openpsa": {"read_model"},
    "elicitation.examples.incrossing": {"risk", "PARAMETERS"},
}


@pytest.mark.parametrize("module", PUBLIC)
def test_every_public_name_can_be_imported(module):
    imported = import_module(module)
    assert [name for name in PUBLIC[module] if not hasattr(imported, name)] == []


def test_the_manual_lists_the_same_names():
    section = (ROOT / "docs/api.md").read_text(encoding="utf-8").partition("## What is public")[2]
    listed = {}
    for module, names in re.findall(r"^\| `([\w.]+)` \| (.+?) \|", section, flags=re.MULTILINE):
        listed[module] = set(re.findall(r"`(\w+)`", names))
    assert listed == PUBLIC
