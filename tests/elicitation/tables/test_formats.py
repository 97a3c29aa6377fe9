"""The formats join through one list, and the package's modules import one way."""

import graphlib
import pkgutil
from importlib import import_module
from pathlib import Path

import grimp
import pytest

from elicitation.tables import formats
from elicitation.tables.formats import registry
from elicitation.tables.formats.cells import csv_cell, without_guards
from elicitation.tables.registry import TABLES
from elicitation.tables.rows.settings import StudyInfo


def test_every_declared_format_is_listed():
    modules = [import_module(f"{formats.__name__}.{found.name}") for found in pkgutil.iter_modules(formats.__path__)]
    declared = {module.FORMAT for module in modules if hasattr(module, "FORMAT")}
    assert declared == set(registry.FILE_FORMATS)


def test_no_two_formats_claim_one_suffix_or_form():
    forms = [writer.form for writer in registry.WRITERS]
    assert len(set(forms)) == len(forms)
    assert len(set(registry.READABLE)) == len(registry.READABLE)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-", "@a", "'=x", "''-x", "'", "plain"])
def test_a_guarded_cell_cannot_run_and_reads_back(text):
    assert not csv_cell(text).startswith(("=", "+", "-", "@"))
    assert without_guards([csv_cell(text)]) == [text]


def test_there_is_no_import_circle():
    graph = grimp.build_graph("elicitation", cache_dir=None)
    modules = graph.find_descendants("elicitation.tables") | {"elicitation.tables"}
    imports = {module: graph.find_modules_directly_imported_by(module) & modules for module in modules}
    assert set(graphlib.TopologicalSorter(imports).static_order()) == modules


def test_the_manual_lists_every_table_column_and_setting():
    page = (Path(__file__).parents[3] / "docs" / "tables.md").read_text("utf-8")
    shared_by_judgements = {"panelist", "round", "rationale", "declined", "entered_by", "unconfirmed", "amendment"}
    for name in {*StudyInfo.model_fields, *shared_by_judgements}:
        assert f"`{name}`" in page
    for table, kind in TABLES.items():
        [line] = [line for line in page.splitlines() if line.startswith(f"| `{table}` |")]
        for column in set(kind.model_fields) - shared_by_judgements:
            assert column in line, table
