"""Studies in which much is equal on paper, so that only rounding could tell it apart."""

from itertools import combinations, cycle, permutations

from tests.support import study_of

RATINGS = "panelist,parameter,uncertainty,bias,sensitivity"


def table(head, rows):
    return "\n".join([head, *rows])


def tied_questions():
    panels = {
        "SAME": ("log", [(1, 3, 9)] * 5),
        "DECADES": ("log", [(0.1, 1, 10), (1, 10, 100), (10, 100, 1000)]),
        "CAMPS": ("probability", [(0.01, 0.02, 0.04)] * 3 + [(0.03, 0.07, 0.2)] * 3),
        "CENTRED": ("linear", [(-3, 0, 3), (-2, 0, 2), (-7, 0, 7), (-1, 0, 1)]),
        "OPPOSED": ("linear", [(-5, -3, -1), (1, 3, 5), (-2, 0, 2)]),
        "APART": ("linear", [(1, 2, 3), (12, 13, 14)]),
    }
    questions = [f"{code},{scale}," for code, (scale, _) in panels.items()]
    answers = []
    for code, (_, panel) in panels.items():
        answers += [f"E{at},{code},{low},{median},{high}" for at, (low, median, high) in enumerate(panel)]
    return study_of(
        questions=table("code,scale,formula", [*questions, "PRODUCT,log,SAME*DECADES"]),
        percentiles=table("panelist,question,p5,p50,p95", answers),
    )


def equal_contributions():
    """Six contributions, each sensitive to two of twelve parameters that a panelist rates alike."""
    slopes, ratings = [], []
    for at in range(12):
        slopes += [f"K{part},P{at},{1 if at % 6 == part else 0.3}" for part in range(6)]
        ratings += [f"A,P{at},Minor,Minor+,", f"B,P{at},Significant,Minor-,", f"C,P{at},Small,,"]
    return study_of(
        parameters=table("code", [f"P{at}" for at in range(12)]),
        contributions=table("code,risk", [f"K{part},1e-6" for part in range(6)]),
        sensitivities=table("contribution,parameter,sensitivity", slopes),
        ratings=table(RATINGS, ratings),
    )


def equal_scenarios():
    """Fourteen precursors that are alike. Their cut sets hold the same three events, in different orders."""
    orders = cycle(permutations("EFG"))
    loadings, pairs, waits, bounds = [], [], [], []
    for name, level, within, wait, p99 in [
        ("A", "M", "ES", 22, 0.2),
        ("B", "S", "M", 22.5, 0.25),
        ("C", "W", "ES", 23, 0.3),
    ]:
        for at in range(14):
            loadings += [f"{name},P{at},X,{level}", f"{name},P{at},U{at % 3},W"]
        pairs += [f"{name},U{first},U{second},{within}" for first, second in combinations(range(3), 2)]
        waits += [f"{name},F0,{wait},years", f"{name},F1,{wait},years"]
        bounds.append(f"{name},IMPACT,{p99}")
    return study_of(
        study="key,value\nexposure_per_year,1",
        atoms="code,mean\nIMPACT,0.1",
        rule_sets="code,IMPACT\nR,1",
        consequences="code,rule_set,people,fatal_share\nCRASH,R,100,0.2",
        events="code,value\nE,0.1\nF,0.3\nG,0.7",
        factors="code,class\nX,\nU0,U\nU1,U\nU2,U",
        families="code,residual,invariant\nF0,own,X\nF1,own,X",
        precursors=table("code,family,mean", [f"P{at},F{at % 2},0.02" for at in range(14)]),
        scenarios=table("cut_set,consequence", [f"P{at}. {'. '.join(next(orders))},CRASH" for at in range(14)]),
        loadings=table("panelist,precursor,factor,level", loadings),
        factor_correlations=table("panelist,factor_a,factor_b,level", pairs),
        waiting_times=table("panelist,family,t95,unit", waits),
        injury_bounds=table("panelist,atom,p99", bounds),
    )
