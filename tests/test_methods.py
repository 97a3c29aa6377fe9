"""Each layer declares each method once. These fail when the layers disagree."""

from typing import get_args, get_origin

import pytest
from django.template.loader import get_template

from assessment.engine import Results
from assessment.engine.assess import METHODS as COMPUTED
from elicitation.tables.registry import TABLES
from elicitation.tables.rows import JudgementRow
from elicitation.tables.rows.methods import METHODS as STORED
from elicitation.tables.rows.settings import StudyInfo
from frontend.facilitator.studies import SETTINGS
from frontend.methods.all import METHODS as SHOWN
from reports.methods.all import METHODS as REPORTED

ABOUT_THE_RUN = {"title", "origin", "version", "snapshot_sha256", "samples", "seed", "notes", "verdict", "rounds"}


def key(method):
    return method.tables.key


@pytest.mark.parametrize("layer", [COMPUTED, REPORTED, SHOWN], ids=["engine", "reports", "pages"])
def test_every_layer_has_every_method_once(layer):
    assert sorted(map(key, layer)) == sorted(method.key for method in STORED)


def test_every_section_of_the_results_has_one_method():
    sections = [section for method in COMPUTED for section in method.sections]
    assert sorted(sections) == sorted(Results.model_fields.keys() - ABOUT_THE_RUN)


@pytest.mark.parametrize("method", REPORTED, ids=key)
def test_the_appendix_describes_the_method_under_keys_of_its_own(method):
    [sections] = [computed.sections for computed in COMPUTED if computed.tables is method.tables]
    assert key(method) in method.descriptions
    assert set(method.descriptions) <= set(sections)


@pytest.mark.parametrize("method", SHOWN, ids=key)
def test_a_facilitator_can_reach_every_set_up_table(method):
    reached = [table.name for table in method.setup]
    if method.page:
        reached.append(method.page.table)
    assert sorted(reached) == sorted(kind.table for kind in method.tables.setup)
    for table in method.setup:
        assert {*table.columns, *table.rare} <= table.kind.model_fields.keys()


@pytest.mark.parametrize("method", SHOWN, ids=key)
def test_an_expert_has_a_form_for_every_kind_of_judgement(method):
    assert {kind for task in method.tasks for kind in task.kinds} == set(method.tables.judgements)
    for task in method.tasks:
        get_template(task.template)
        get_template(task.feedback_template)
        if task.grid:
            get_template(f"expert/{task.slug}/grid.html")


def test_no_two_tables_or_forms_share_a_name():
    tables = [kind.table for method in STORED for kind in (*method.setup, *method.judgements)]
    forms = [task.slug for method in SHOWN for task in method.tasks]
    assert (len(set(tables)), len(set(forms))) == (len(tables), len(forms))


@pytest.mark.parametrize("kind", TABLES.values(), ids=TABLES)
def test_a_row_refers_to_tables_that_exist(kind):
    assert set(kind.refers.values()) <= TABLES.keys()
    # A stored judgement has room for two subjects.
    assert not issubclass(kind, JudgementRow) or len(kind.refers) <= 2


@pytest.mark.parametrize("kind", [kind for method in STORED for kind in method.judgements], ids=lambda kind: kind.table)
def test_a_judgement_says_how_it_converts_just_when_its_item_has_a_unit(kind):
    has_unit = any("unit" in TABLES[table].model_fields for table in kind.refers.values())
    converts = bool(kind.columns_in_unit) or "converted" in vars(kind)
    assert converts == has_unit


@pytest.mark.parametrize("method", [method for method in STORED if method.pooled], ids=lambda method: method.key)
def test_a_section_that_holds_results_by_code_is_declared_so(method):
    section, _ = get_args(Results.model_fields[method.key].annotation)
    assert method.by_code == (get_origin(section) is dict)


def test_every_setting_is_on_the_settings_page_once():
    shown = [column for group in SETTINGS for column in group.columns]
    assert sorted(shown) == sorted(StudyInfo.model_fields.keys() - {"format"})
    assert {setting for method in STORED for setting in method.settings} <= set(shown)
