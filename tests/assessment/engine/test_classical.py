import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import chi2

from assessment.engine.classical import items, method, robustness
from assessment.engine.classical.results import Classical
from assessment.engine.job import Job
from tests.support import close, study_of

BINS = np.array([0.05, 0.45, 0.45, 0.05])


def study(questions, answers, head="p5,p50,p95", panelists=None, **settings):
    tables = {
        "questions": "\n".join(["code,scale,realization", *questions]),
        "percentiles": "\n".join([f"panelist,question,{head}", *answers]),
        "study": "\n".join(["key,value", "title,T", *(f"{key},{value}" for key, value in settings.items())]),
    }
    return study_of(**tables, **({"panelists": "\n".join(["name,weight", *panelists])} if panelists else {}))


def scored(*args, **kwargs):
    return method.run(Job(study(*args, **kwargs), 100, 1, lambda *_: None), [])


def says(result, words):
    return any(words in note for note in result.notes)


def random_panel(seed, panelists="ABCDE", count=8):
    """Whole numbers, so that ties and realizations on a percentile are common."""
    rng = np.random.default_rng(seed)
    questions = [f"Q{at},{('log', 'linear')[at % 2]},{rng.integers(1, 15)}" for at in range(count)]
    answers = [
        f"{name},Q{at},{','.join(map(str, np.sort(rng.integers(1, 15, 3))))}"
        for name in panelists
        for at in range(count)
    ]
    return questions, answers


def test_scores_by_hand():
    result = scored(["Q,linear,5", "R,linear,10"], ["A,Q,0,4,10", "A,R,0,4,10"])
    # Both fall in the third bin, one of them on its upper end, and the range is −1 to 11.
    assert result.panelists["A"].calibration == close(chi2.sf(4 * math.log(1 / 0.45), 3))
    assert result.panelists["A"].information == close(math.log(12) + BINS @ np.log(BINS / [1, 4, 6, 1]))
    assert {pool.combined for pool in result.pools.values()} == {result.panelists["A"].combined}


@pytest.mark.parametrize("weighting", ["equal", "global", "item", "global_optimised", "item_optimised"])
@pytest.mark.parametrize("seed", range(4))
def test_the_pool_inverts_the_weighted_distribution_functions(weighting, seed):
    questions, answers = random_panel(seed)
    stated = {"A": (1, 4, 9), "B": (3, 3, 20), "C": (2, 7, 7), "D": (6, 6, 6), "E": (2, 5, 11)}
    answers += [f"{name},T,{','.join(map(str, values))}" for name, values in stated.items()]
    result = scored([*questions, "T,linear,"], answers, weighting=weighting, robustness=0)
    pooled = result.questions["T"]

    def excess(x, level):
        each = {name: np.interp(x, [-0.9, *values, 21.9], [0, 0.05, 0.5, 0.95, 1]) for name, values in stated.items()}
        return sum(share * each[name] for name, share in pooled.weights.items()) - level

    wanted = [brentq(excess, -0.9, 21.9, args=(level,)) for level in (0.05, 0.5, 0.95)]
    assert [pooled.p5, pooled.p50, pooled.p95] == close(wanted)
    if weighting == "global":
        total = sum(each.combined for each in result.panelists.values())
        assert pooled.weights == close({name: each.combined / total for name, each in result.panelists.items()})


@pytest.mark.parametrize("weighting", ["global_optimised", "item_optimised", "equal"])
@pytest.mark.parametrize("seed", range(2))
def test_robustness_equals_a_study_without_them(weighting, seed):
    questions, answers = random_panel(seed, count=5)
    result = scored(questions, answers, weighting=weighting, robustness=2)
    cases = [*result.without_panelists.cases, *result.without_questions.cases]
    assert len(cases) == 30
    for case in cases:
        rest = ([line for line in lines if not {*line.split(",")} & {*case.left_out}] for lines in (questions, answers))
        assert case.model_dump(exclude={"left_out"}) == close(dict(scored(*rest, robustness=0).pools[weighting]))


def test_a_panel_too_large_to_hold_at_once_gives_the_same_scores(monkeypatch):
    whole = scored(*random_panel(0))
    monkeypatch.setattr(items, "_BLOCK", 200)
    split = scored(*random_panel(0))
    assert split.questions == whole.questions
    assert [case.combined for case in split.without_panelists.cases] == close(
        [case.combined for case in whole.without_panelists.cases]
    )


@pytest.mark.parametrize(("most", "depth", "count"), [(20, 2, 15), (3, 1, 3)])
def test_robustness_is_bounded_and_says_so(monkeypatch, most, depth, count):
    monkeypatch.setattr(robustness, "MAX_CASES", most)
    result = scored(*random_panel(0), robustness=3)
    table = result.without_panelists
    assert (table.depth, len(table.cases), table.complete) == (depth, count, False)
    assert table.cases[0].left_out == [max(result.panelists, key=lambda name: result.panelists[name].combined)]
    assert says(result, "To bound the work")


def test_optimising_finds_the_best_cut_off():
    result = scored(*random_panel(3))
    tried = {
        each.calibration: scored(*random_panel(3), alpha=each.calibration).global_.combined
        for each in result.panelists.values()
    }
    assert result.global_optimised.combined == close(max(tried.values()))
    assert result.global_optimised.alpha == max(tried, key=tried.get)


def test_a_cut_off_above_everyone():
    result = scored(*random_panel(0), alpha=1, weighting="global")
    assert (result.global_.combined, result.questions, result.without_panelists) == (None, {}, None)
    assert result.global_optimised.combined > 0
    assert says(result, "Nobody’s calibration reaches")


def test_tied_percentiles_score_by_the_rule():
    result = scored(["Q,linear,5"], ["A,Q,0,0,10"])
    assert result.panelists["A"].information == close(math.log(12) + BINS @ np.log(BINS / [1, 0.012, 10, 1]))
    assert result.questions["Q"].percentiles == {"p5": 0, "p50": 0, "p95": 10}
    assert says(result, "Check that they are meant: A on Q")


@pytest.mark.parametrize("answer", ["5,5,5", "1e-300,1,1e300", "1,1.000000000000001,1.000000000000002"])
@pytest.mark.parametrize("scale", ["log", "linear"])
def test_extreme_answers_score(answer, scale):
    result = scored([f"Q,{scale},{answer.split(',')[1]}"], [f"A,Q,{answer}", f"B,Q,{answer}"])
    assert all(pool.combined > 0 for pool in result.pools.values())


def test_a_partial_answer_only_widens_the_range():
    result = scored(["Q,linear,5"], ["A,Q,0,4,10", "B,Q,,5,20"])
    assert result.panelists["A"].information == close(math.log(24) + BINS @ np.log(BINS / [2, 4, 6, 12]))
    assert result.panelists["B"].calibration is None
    assert result.questions["Q"].weights == {"A": 1}
    assert says(result, "only widens its question’s range: B on Q")


def test_other_levels_are_read_off_the_panelists_own_distribution():
    quartile = 10 * 0.6744897501960817 / 1.6448536269514722
    answers = ["A,Q,-10,,0,,10", "B,Q,-10,,0,,10", f"C,Q,,{-quartile},0,{quartile},"]
    result = scored(["Q,linear,5"], answers, head="p5,p25,p50,p75,p95")
    assert result.levels == [5, 50, 95]
    assert result.panelists["C"].combined == close(result.panelists["A"].combined)
    assert says(result, "common levels: C on Q")


def test_a_question_keeps_its_own_levels():
    result = scored(["Q,linear,5", "T,log,"], ["A,Q,1,,2,,9", "A,T,,1,2,3,"], head="p5,p25,p50,p75,p95")
    assert result.questions["T"].percentiles == {"p25": 1, "p50": 2, "p75": 3}
    assert result.questions["T"].extrapolated == ["p5", "p95"]


def test_a_probability_stays_below_one():
    result = scored(["Q,probability,0.9"], ["A,Q,0.01,0.5,0.999", "B,Q,0.9,0.99,0.9999"], head="p25,p50,p75")
    assert 0 < result.questions["Q"].p5 < result.questions["Q"].p95 < 1
    assert says(result, "log-odds")


def test_agreed_and_declined_answers_are_not_scored():
    questions, head = ["Q,linear,5", "R,linear,5"], "p5,p50,p95,declined"
    answers = ["A,Q,0,4,10,", "A,R,0,6,10,", "B,Q,1,2,3,"]
    result = scored(questions, [*answers, "B,R,,,,yes", "(agreed),Q,-99,0,99,"], head)
    assert result == scored(questions, answers, head)
    assert result.effective_questions == 1
    assert says(result, "Only 1 of the 2 calibration questions could be scored for B")


def test_own_weights_need_no_calibration_question():
    answers = ["A,T,0,4,10", "B,T,0,6,10", "C,T,0,9,10", "C,U,1,2,3"]
    result = scored(["T,linear,", "U,linear,"], answers, panelists=["A,3", "B,1", "C,"], alpha=0.5)
    assert (result.weighting, list(result.pools)) == ("own", ["own"])
    assert result.questions["T"].weights == close({"A": 0.75, "B": 0.25})
    # Between 4 and 6: ¾·(x − 4)/6 = ¼·(6 − x)/6.
    assert result.questions["T"].p50 == close(4.5)
    assert says(result, "nobody with a weight answered in full: U")


def test_what_is_missing():
    plain = study(["T,linear,"], ["A,T,1,2,3"])
    assert not method.applies(plain)
    own = replace(plain, study=plain.study.model_copy(update={"weighting": "own"}))
    assert method.applies(own)
    assert [problem.table for problem in method.missing(own)] == ["panelists"]
    unanswered = study(["Q,linear,5", "T,linear,"], ["A,T,1,2,3", "(agreed),Q,1,2,3"])
    assert [problem.table for problem in method.missing(unanswered)] == ["percentiles"]


def test_a_realization_beyond_all_answers_leaves_no_trace_in_the_pool():
    answers = ["A,Q,0,4,10", "B,Q,2,3,5"]
    near, far = (scored([f"Q,linear,{value}"], answers, weighting="equal") for value in (11, 7654.321))
    assert near.questions == far.questions
    assert "7654" not in far.model_dump_json()


def test_the_section_reads_back_from_json():
    result = scored(*random_panel(0))
    assert '"global":{' in result.model_dump_json()
    assert Classical.model_validate_json(result.model_dump_json()) == result
