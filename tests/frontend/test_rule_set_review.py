from django.test import Client

from assessment.engine import assess
from elicitation.examples import example
from elicitation.services.studies import import_study
from elicitation.storage import setup_of
from elicitation.tables.rows.injuries import InjuryBound, RuleSet
from frontend.expert.tasks.rule_sets import review
from tests.risk_models import RICH, small
from tests.support import close

WORDED = "code,text,mean\nHIT,An impact,0.1\nFIRE,A fire,0.3"


def feedback(study, name, atom, p99):
    path = f"/e/{study.panel.get(name=name).token}/atoms/{setup_of(study).ids['atoms', atom]}/"
    return Client().post(path, {"p99": p99}, headers={"Accept": "application/json"}).json()["feedback"]


def test_the_review_is_in_words_and_uses_only_the_experts_own_answers(owner):
    study = import_study(owner, small(atoms=WORDED, panelists="name\nA\nB"))
    first = feedback(study, "B", "HIT", 0.3)
    assert "An impact + A fire (40%)" in first
    assert "leave out any doubt about “A fire”" in first
    assert [word for word in ("HIT", "FIRE", "MILD", "BAD", "beta", "rule set") if word in first] == []
    feedback(study, "B", "FIRE", 0.7)
    assert "leave out any doubt" not in feedback(study, "B", "HIT", 0.3)


def test_names_in_the_wording_stay_masked(owner):
    rule_sets = "code,text,HIT,FIRE\nMILD,As Quillfeather saw it,0.5,\nBAD,,1,0.4"
    panel = {"panelists": "name\nA\nIda Quillfeather", "study": "key,value\nanonymous,yes"}
    shown = feedback(import_study(owner, small(rule_sets=rule_sets, **panel)), "A", "HIT", 0.3)
    assert ("saw it" in shown, "Quillfeather" in shown) == (True, False)


def test_the_review_shows_what_the_report_will():
    snapshot = small(**RICH)
    found = assess(snapshot, samples=100).injuries.panelists["A"]
    situations = review(snapshot, snapshot.answer(InjuryBound, "A", "HIT")).situations
    for situation, (code, spread) in zip(situations, found.spreads.items(), strict=True):
        shown = [float(situation.mean), float(situation.low), float(situation.high)]
        assert shown == close([found.rule_sets[code], spread.p5, spread.p95], rel=0.005)


def test_many_rule_sets_are_shown_from_the_mildest_to_the_worst():
    snapshot = example("train-derailment")
    found = review(snapshot, snapshot.answer(InjuryBound, "Team", "SECOND"))
    means = [float(situation.mean) for situation in found.situations]
    exact = assess(snapshot, samples=100).injuries.panelists["Team"].rule_sets
    using = [exact[row.code] for row in snapshot.rows(RuleSet) if row.numbers.get("SECOND")]
    assert (len(means), means) == (6, sorted(means))
    assert (means[0], means[-1]) == close((min(using), max(using)), rel=0.005)


def test_an_atom_in_no_rule_set_has_no_review():
    snapshot = small(rule_sets="code,HIT\nMILD,0.5\nBAD,1")
    assert review(snapshot, snapshot.answer(InjuryBound, "A", "FIRE")) is None
