import numpy as np
import pytest
from scipy import stats

from assessment.engine import assess
from elicitation.tables.rows import AGREED
from reports.blocks import View
from reports.methods.injuries import topics
from tests.risk_models import RICH, copied_to, crash, small
from tests.support import close


def topic_of(snapshot):
    (topic,) = topics(snapshot, assess(snapshot, samples=100))
    return topic


def figure_of(topic, key):
    (section,) = [section for section in topic.sections(View()) if section.anchor == key]
    return section.blocks[0]


def test_spreads_match_a_plain_simulation():
    found = topic_of(small(**RICH)).found.panelists["A"]
    rng = np.random.default_rng(0)
    hit, fire = (rng.beta(atom.alpha, atom.beta, 10**6) for atom in found.atoms.values())
    # A person is unhurt if they escape each hazard. FIRE's mean is BLAZE's 0.3, of which SMOKE hurts with 0.12.
    chances = {
        "MILD": 0.5 * hit,
        "BAD": 1 - (1 - hit) * (1 - 0.4 * fire),
        "CHAIN": 1 - (1 - hit) * (1 - fire) * (1 - 0.4 * fire),
    }
    for code, spread in found.spreads.items():
        assert [spread.p5, spread.p50, spread.p95] == close(np.quantile(chances[code], [0.05, 0.5, 0.95]), rel=0.01)
    assert found.spreads["MILD"].p95 == close(
        0.5 * stats.beta.ppf(0.95, found.atoms["HIT"].alpha, found.atoms["HIT"].beta), rel=1e-4
    )


def test_each_panelist_has_a_row_for_each_rule_set():
    drawn = figure_of(topic_of(small(**copied_to("A", "B", B=[("HIT,0.2", "HIT,0.3")]))), "rule-set-spreads")
    assert [row[:3] for row in drawn.table.rows] == [
        ["MILD", "A", "0.05"],
        ["MILD", "B", "0.05"],
        ["BAD", "A", "0.208"],
        ["BAD", "B", "0.208"],
    ]
    assert float(drawn.table.rows[1][4]) > float(drawn.table.rows[0][4])
    assert "The chart has" not in drawn.caption


def test_a_chart_that_leaves_out_rule_sets_says_so():
    drawn = figure_of(topic_of(small(rule_sets="\nSAME,0.5,\nHARMLESS,,")), "rule-set-spreads")
    assert [span.label for span in drawn.chart.spans] == ["BAD", "MILD"]
    assert "The chart has 2 of the 4 intervals" in drawn.caption


def test_the_group_is_not_a_panelist():
    assert "judged by the group." in topic_of(crash(10, **{AGREED: 0.4})).headline()


@pytest.mark.parametrize("key", ["atoms", "rule-set-spreads"])
def test_no_chance_rounds_to_a_certainty(key):
    topic = topic_of(crash(10, 0.99995, A=0.99999))
    assert topic.headline().endswith("is 0.99995.")
    assert "1" not in figure_of(topic, key).table.rows[0]


def test_a_borrowed_bound_is_not_called_the_panelists_own():
    tables = copied_to("A", "B")
    assert "stands in" not in figure_of(topic_of(small(**tables)), "atoms").caption
    tables["injury_bounds"] = tables["injury_bounds"].replace("\nB,FIRE,0.5", "")
    assert "stands in" in figure_of(topic_of(small(**tables)), "atoms").caption
