import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from assessment.engine import Results, assess
from assessment.engine.injuries.rules import Rules
from assessment.engine.risk import blocks, exact
from assessment.engine.risk.exact import Moments, MomentStructure
from assessment.engine.risk.sampling import RiskSampler
from assessment.engine.risk.subtasks import RiskSetup
from elicitation.tables.rows.injuries import Hazard, RuleSet, atom_means
from elicitation.tables.rows.precursors import Precursor
from elicitation.tables.rows.risk import Consequence, Scenario
from tests.risk_models import RICH, SMALL, copied_to, random_tables, small
from tests.support import close

LOGNORMAL = "key,value\nlognormal_rates,yes"


def beta_nodes(alpha, beta, count):
    x, weights = special.roots_jacobi(count, beta - 1, alpha - 1)
    return (x + 1) / 2, weights / weights.sum()


def by_quadrature(snapshot, results):
    """The mean and sd of the RICH model from its definition, by Gaussian rules that are exact for polynomials."""
    rates, atoms = results.covariance.panelists["A"], results.injuries.panelists["A"].atoms
    positive = {code for code, family in rates.families.items() if family.gamma or snapshot.study.lognormal_rates}
    x, weights = special.roots_hermitenorm(9 if positive else 4)
    rules = [(x, weights / weights.sum())] * 3 + [beta_nodes(atom.alpha, atom.beta, 3) for atom in atoms.values()]
    # FAST; DRY, and WET's share of the rest; and two points with the crowd's mean and variance.
    rules += [beta_nodes(3.6, 8.4, 2), beta_nodes(4, 4, 2), beta_nodes(2.4, 1.6, 2), ([0.7, 1.3], [0.5, 0.5])]
    *scores, hit, fire, fast, dry, wet, crowd = np.array(list(itertools.product(*(rule[0] for rule in rules)))).T
    weight = np.prod(list(itertools.product(*(rule[1] for rule in rules))), axis=1)
    scores = np.linalg.cholesky([list(row.values()) for row in rates.correlation.values()]) @ scores
    value = {"TRIPS": 40, "FAST": fast, "DRY": dry, "WET": (1 - dry) * wet, "HIT": hit, "FIRE": fire}
    for row, score in zip(snapshot.rows(Precursor), scores, strict=True):
        log_variance = math.log(1 + (rates.sd[row.code] / row.mean) ** 2)
        lognormal = row.mean * np.exp(math.sqrt(log_variance) * score - log_variance / 2)
        value[row.code] = lognormal if row.family in positive else row.mean + rates.sd[row.code] * score
    risk = 0
    for scenario in snapshot.rows(Scenario):
        consequence = snapshot.get(Consequence, scenario.consequence)
        frequency = math.prod(1 - value[word[1:]] if word[0] == "-" else value[word] for word in scenario.words)
        people = consequence.people * (crowd if consequence.people_sd else 1)
        risk += frequency * people * harm(snapshot, consequence, value)
    return weight @ risk, math.sqrt(weight @ (risk - weight @ risk) ** 2)


def harm(snapshot, consequence, atoms):
    rule_set = snapshot.get(RuleSet, consequence.rule_set)
    if not rule_set.hazards:
        casualty = 1 - math.prod(1 - weight * atoms[code] for code, weight in rule_set.numbers.items())
        return casualty * (consequence.fatal_share + (1 - consequence.fatal_share) / 10)
    levels = [1, 0, 0, 0]
    for hazard in (snapshot.get(Hazard, code) for code in rule_set.hazards):
        before, strength = list(levels), atoms[hazard.atom] / atom_means(snapshot)[hazard.atom]
        for start, end in itertools.combinations(range(4), 2):
            moved = before[start] * hazard.transitions[start][end] * strength
            levels[start], levels[end] = levels[start] - moved, levels[end] + moved
    return levels[1] / 200 + levels[2] / 10 + levels[3]


def waits(own="10.8,years,", shared="64,years,"):
    return f"panelist,family,t95,unit,rate\nA,OWN,{own}\nA,SHARED,{shared}"


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"study": LOGNORMAL},
        {"waiting_times": waits(own="12,years,gamma")},
        {"waiting_times": waits(shared="80,years,gamma")},
        {"waiting_times": waits("12,years,gamma", "80,years,gamma")},
    ],
)
def test_exact_moments_of_a_model_with_everything(tables):
    snapshot = small(**RICH, **tables)
    results = assess(snapshot)
    member = results.risk.panelists["A"]
    assert (member.mean, member.sd) == close(by_quadrature(snapshot, results), rel=1e-8)
    assert member.check.agrees
    assert sum(row.mean for row in results.risk.scenarios) == close(member.mean)
    assert Results.model_validate_json(results.to_json()) == results


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 6), st.booleans())
def test_exact_and_simulated_moments_agree(seed, longest, lognormal):
    member = assess(small(**random_tables(seed, longest, lognormal)), samples=50_000).risk.panelists["A"]
    assert member.check.agrees
    assert not (lognormal and member.check.negative_rates)


@pytest.mark.parametrize("tables", [RICH, random_tables(1, longest=5)])
def test_both_ways_of_summing_give_one_variance(tables, monkeypatch):
    setup, variances = RiskSetup(small(**tables)), []
    monkeypatch.setattr(exact, "_SLICE", 1)
    monkeypatch.setattr(exact, "_BLOCK", 9)
    for costs in ((0, 1), (1, 0)):
        monkeypatch.setattr(MomentStructure, "costs", lambda *_, costs=costs: costs)
        variances.append(Moments(setup.structure, setup.belief("A")).variance)
    assert variances[0] == close(variances[1])


def test_the_check_notices_a_wrong_variance(monkeypatch):
    right = Moments.variance.func
    monkeypatch.setattr(Moments, "variance", property(lambda self: 1.05 * right(self)))
    assert "more than 4 standard errors" in assess(small()).risk.notes[0]


@given(st.lists(st.floats(0, 1), min_size=6, max_size=6))
def test_worse_hazards_never_injure_less(numbers):
    hit, fire, more_hit, more_fire, *atoms = numbers
    worse = f"{hit + (1 - hit) * more_hit:.6f},{fire + (1 - fire) * more_fire:.6f}"
    rule_sets = f"code,HIT,FIRE,hazards\nMILD,{hit:.6f},{fire:.6f},\nBAD,{worse},\n"
    rule_sets += "A,,,BUMP SMOKE\nB,,,BUMP BLAZE\nCHAIN,,,BUMP BLAZE SMOKE"
    rules, atoms = Rules(small(**RICH | {"rule_sets": rule_sets})), np.array(atoms)[:, None]
    assert rules.casualty(0, atoms) <= rules.casualty(1, atoms) + 1e-15
    # The chance of each level or a worse one.
    smoke, blaze, both = (rules.levels(at, atoms)[::-1].cumsum(axis=0) for at in (2, 3, 4))
    assert (smoke <= blaze + 1e-15).all()
    assert (blaze <= both + 1e-15).all()
    assert both[-1, 0] == close(1)


def test_above_six_precursors_the_simulation_stands_alone():
    risk = assess(small(**random_tables(3, longest=7)), samples=5000).risk
    assert (risk.exact, risk.panelists["A"].mean) == (False, risk.panelists["A"].check.mean)
    assert "a cut set holds 7 precursors" in risk.notes[0]


def test_tiny_risks_and_tiny_atoms_keep_their_digits():
    def relative_sd(trips, atom):
        tables = {
            "events": f"code,value\nTRIPS,{trips}\nFAST,0.3",
            "atoms": f"code,mean\nHIT,{atom}\nFIRE,{atom}",
            "injury_bounds": f"panelist,atom,p99\nA,HIT,{2 * atom}\nA,FIRE,{3 * atom}",
        }
        member = assess(small(**tables), samples=20_000).risk.panelists["A"]
        assert member.check.agrees
        return member.sd / member.mean

    assert relative_sd(1e-200, 1e-9) == close(relative_sd(1, 1e-6), rel=1e-5)


def test_a_risk_of_zero_and_a_model_without_precursors():
    nothing = assess(small(events="code,value\nTRIPS,0\nFAST,0.3"), samples=1000).risk.panelists["A"]
    assert (nothing.mean, nothing.sd, nothing.p95, nothing.check.agrees) == (0, 0, 0, True)
    bare = dict.fromkeys(("precursors", "loadings", "waiting_times", "factor_correlations"))
    results = assess(small(**bare, scenarios="cut_set,consequence\nTRIPS,FEW"))
    atom, member = results.injuries.panelists["A"].atoms["HIT"], results.risk.panelists["A"]
    assert (member.sd, member.p95) == (
        close(112 * atom.sd),
        close(112 * stats.beta.ppf(0.95, atom.alpha, atom.beta), 0.01),
    )


def test_negative_rates_are_counted_and_rare_negative_risks_keep_the_log_scale():
    loadings = SMALL["loadings"].replace("P,X,S", "P,X,VW")
    results = assess(small(loadings=loadings, scenarios="cut_set,consequence\nP,FEW"))
    risk, sd = results.risk, results.covariance.panelists["A"].sd
    check = risk.panelists["A"].check
    assert (check.negative_samples, 3 * check.negative_rates) == close((stats.norm.cdf(-0.1 / sd["P"]),) * 2, rel=0.05)
    assert (risk.scale, "negative rate" in risk.notes[0], "were dropped" in risk.notes[1]) == ("log", True, True)
    assert 0.01 < check.negative_samples < 0.05


def test_a_gamma_rate_is_never_negative_and_has_no_smooth_density():
    tables = {"waiting_times": waits("10,years,", "380,years,gamma"), "scenarios": "cut_set,consequence\nR,FEW"}
    results = assess(small(**tables))
    member, atom = results.risk.panelists["A"], results.injuries.panelists["A"].atoms["HIT"]
    assert (member.check.negative_samples, member.density, member.gamma_families) == (0, None, ["SHARED"])
    # A wait of 19 expected events gives σ = μ, since 1/(1 + 19) = 5%.
    assert (member.sd / member.mean) ** 2 == close(2 * (1 + (atom.sd / atom.mean) ** 2) - 1)
    assert member.check.agrees


def test_a_gamma_rate_that_is_in_no_cut_set_leaves_the_smooth_density():
    snapshot = small(waiting_times=waits(shared="380,years,gamma"), scenarios="cut_set,consequence\nP,FEW")
    assert assess(snapshot, samples=100).risk.panelists["A"].density


def test_a_borrowed_gamma_rate_stays_positive():
    tables = copied_to("A", "B") | {"waiting_times": waits("10,years,", "380,years,gamma")}
    borrower = assess(small(**tables), samples=2000).risk.panelists["B"]
    assert (borrower.gamma_families, borrower.check.negative_samples) == (["SHARED"], 0)


@pytest.mark.parametrize("longest", range(1, 7))
def test_moments_and_slopes_with_both_kinds_of_rate_match_the_samples(longest):
    tables = random_tables(longest, longest)
    head, own, shared = tables["waiting_times"].split("\n")
    family, wait = own.split(",")[1:3]
    tables["waiting_times"] = f"{head},rate\nA,{family},{1.2 * float(wait)},years,gamma\n{shared},"
    snapshot = small(**tables)
    assert assess(snapshot).risk.panelists["A"].check.agrees

    setup = RiskSetup(snapshot)
    rates = setup.belief("A").rates
    sampler = RiskSampler(setup.model, setup.belief("A"))
    means = np.where(rates.lognormal(False), np.log(rates.layout.mean) - rates.log_sd**2 / 2, rates.layout.mean)
    products = []
    for draw in sampler.batches(np.random.default_rng(0), 100_000):
        risks = (sampler.terms(draw) * (setup.model.matrix @ sampler.harms(draw))).sum(axis=0)
        offsets = np.where(rates.lognormal(False), np.log(abs(draw.rates.T)), draw.rates.T) - means
        products.append(offsets / np.where(rates.lognormal(False), rates.log_sd, rates.sd) * (risks - 1)[:, None])
    products = np.concatenate(products)
    # Stein's lemma: the covariances with the scores are the correlation matrix times the mean slopes.
    expected = rates.correlation.dense() @ Moments(setup.structure, setup.belief("A")).slopes()
    assert (abs(products.mean(axis=0) - expected) < 4 * stats.sem(products)).all()


@pytest.mark.parametrize(
    ("stated", "matches"), [(0.1 * 0.05 * 2.8, "mean"), (0.0141, "mean"), (0.0143, None), (0.14, None)]
)
def test_a_stated_model_risk_is_checked(stated, matches):
    risk = assess(
        small(scenarios="cut_set,consequence\nR,FEW", study=f"key,value\nmodel_risk,{stated}"), samples=100
    ).risk
    assert (risk.stated_risk.mean, risk.stated_risk.matches) == (close(0.014), matches)
    assert any("imported whole" in note for note in risk.notes) == (matches is None)


def test_correlation_is_not_mistaken_for_a_missing_scenario():
    study = f"key,value\nmodel_risk,{0.1 * 0.2 * 0.28}"
    risk = assess(small(scenarios="cut_set,consequence\nP. Q,FEW", study=study), samples=100).risk
    assert risk.stated_risk.matches == "nominal"
    assert not any("imported whole" in note for note in risk.notes)


def test_the_fn_curve_and_the_density_of_one_scenario():
    tables = {"scenarios": "cut_set,consequence\nR,MANY", "rule_sets": "code,HIT\nMILD,0.5\nBAD,1"}
    results = assess(small(**tables, study="key,value\nfn_counting,expected"))
    atom, member = results.injuries.panelists["A"].atoms["HIT"], results.risk.panelists["A"]
    beyond = stats.beta.sf(np.array(member.fn.n) / 150, atom.alpha, atom.beta)
    assert member.fn.mean == pytest.approx(0.05 * beyond, abs=0.0015)
    assert member.fn.high[0] == close(0.05 + 1.96 * results.covariance.panelists["A"].sd["R"], rel=0.02)
    below = integrate.cumulative_trapezoid(member.density.y, member.density.x, initial=0)
    assert np.interp([member.p5, member.p50, member.p95], member.density.x, below) == pytest.approx(
        [0.05, 0.5, 0.95], abs=0.02
    )


def test_sources_of_a_product_of_two():
    results = assess(small(scenarios="cut_set,consequence\nR,FEW"), samples=100)
    rate = (results.covariance.panelists["A"].sd["R"] / 0.05) ** 2
    atom = (results.injuries.panelists["A"].atoms["HIT"].sd / 0.1) ** 2
    total, found = rate + atom + rate * atom, results.risk.sources
    assert (found.families["SHARED"], found.atoms["HIT"]) == close((rate / total, atom / total))
    assert (found.factors["U2"], found.interactions) == close((0.563091162**2 * rate / total, rate * atom / total))


def test_the_split_by_factor_and_by_family_have_one_total():
    found = assess(small(**RICH), samples=100).risk.sources
    by_factor = sum(found.factors.values()) + found.shared_residuals + found.own_residuals
    assert by_factor == close(sum(found.families.values()))
    assert min(found.events, found.people, found.interactions) > 0


def test_a_swap_explains_the_one_judgement_that_differs():
    panel = assess(small(**copied_to("A", "B", "C", C=[("HIT,0.2", "HIT,0.35")])), samples=1000).risk
    (difference,) = panel.panelists["C"].differences
    assert (difference.code, difference.own, difference.panel) == ("HIT", close(0.35), close(0.25))
    swapped = assess(small(injury_bounds=SMALL["injury_bounds"].replace("0.2", "0.25")), samples=100).risk
    assert difference.sd == close(swapped.panelists["A"].sd)
    assert panel.panelists["A"] == panel.panelists["B"]


def test_names_and_order_do_not_matter():
    def outcome(*names, **changes):
        tables = copied_to(*names, **changes)
        tables["injury_bounds"] += "\nSKIPPER,HIT,0.3"
        return json.loads(assess(small(**tables), samples=2000).to_json())["risk"]

    wide, other = [("10.8", "11.3"), ("P,X,S", "P,X,VS")], [("Q,U1", "Q,U3"), ("FIRE,0.5", "FIRE,0.7")]
    first, second = outcome("A", "B", "C", B=wide, C=other), outcome("X", "Z", "Y", X=other, Z=wide)
    for old, new in (("A", "Y"), ("B", "Z"), ("C", "X"), ("SKIPPER", "SKIPPER")):
        assert first["panelists"][old] == second["panelists"][new]
    assert [first[key] for key in ("sources", "scenarios", "fn")] == [
        second[key] for key in ("sources", "scenarios", "fn")
    ]


def test_blocks_merge_to_the_whole_sample():
    sample = np.random.default_rng(0).lognormal(size=300_001)
    parts = np.split(sample, blocks.block_sizes(len(sample))[:1])
    merged, whole = blocks.Block.merged([blocks.Block.of(part, 0, 0) for part in parts]), blocks.Block.of(sample, 0, 0)
    assert (merged.count, merged.mean, merged.central[2:]) == (len(sample), close(whole.mean), close(whole.central[2:]))
    scores = np.linspace(-2.7, 2.7, 55)
    merged_values, values = (np.interp(scores, each.values.z, each.values.y) for each in (merged, whole))
    assert merged_values == close(values, rel=0.002)
