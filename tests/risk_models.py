"""Small invented risk models."""

import numpy as np

from elicitation.fitting.injury import possible_bounds
from tests.support import study_of

SMALL = {
    "factors": "code,class\nX,\nY,\nU1,USERS\nU2,USERS\nU3,USERS",
    "families": "code,residual,invariant\nOWN,own,X\nSHARED,shared,",
    "precursors": "code,family,mean\nP,OWN,0.1\nQ,OWN,0.2\nR,SHARED,0.05",
    "atoms": "code,mean\nHIT,0.1\nFIRE,0.3",
    "rule_sets": "code,HIT,FIRE\nMILD,0.5,\nBAD,1,0.4",
    "consequences": "code,rule_set,people,fatal_share\nFEW,MILD,20,0.2\nMANY,BAD,300,0.5",
    "events": "code,value\nTRIPS,40\nFAST,0.3",
    "scenarios": "cut_set,consequence\nTRIPS*. P. FAST,MANY\nTRIPS*. Q. -FAST,FEW\nTRIPS*. R,MANY",
    "loadings": "panelist,precursor,factor,level\nA,P,X,S\nA,Q,X,M\nA,Q,U1,-M\nA,R,U2,M",
    "factor_correlations": "panelist,factor_a,factor_b,level\nA,U1,U2,S",
    "waiting_times": "panelist,family,t95,unit\nA,OWN,10.8,years\nA,SHARED,64,years",
    "injury_bounds": "panelist,atom,p99\nA,HIT,0.2\nA,FIRE,0.5",
}
# Four injury levels beside two, a beta and a Dirichlet event, an uncertain crowd, and products of precursors.
RICH = {
    "atoms": "code,mean\nHIT,0.1\nFIRE,",
    "hazards": "code,atom,none_to_minor,none_to_major,none_to_fatal,minor_to_major,minor_to_fatal,major_to_fatal\n"
    "BUMP,HIT,0.06,0.03,0.01,0.04,0.02,0.05\nBLAZE,FIRE,0.1,0.1,0.1,0.1,0.15,0.25\nSMOKE,FIRE,0.1,0.02,,0.05,,0.02",
    "rule_sets": "code,HIT,FIRE,hazards\nMILD,0.5,,\nBAD,1,0.4,\nCHAIN,,,BUMP BLAZE SMOKE",
    "consequences": "code,rule_set,people,fatal_share,people_sd\n"
    "FEW,MILD,20,0.2,\nMANY,BAD,300,0.5,90\nALL,CHAIN,500,,",
    "events": "code,value,observations,group\nTRIPS,40,,\nFAST,0.3,12,\nDRY,0.5,8,SKY\nWET,0.3,8,SKY",
    "scenarios": "cut_set,consequence\nTRIPS. P. FAST. DRY,MANY\nTRIPS. Q. -P. -FAST. WET,ALL\n"
    "TRIPS. P. Q. R. -WET,ALL\nTRIPS. -R. Q. FAST,MANY\nDRY,FEW\nTRIPS. R. P,FEW",
}


def small(**tables):
    """A table given as None is left out, and one that starts with a line break is added to."""
    changed = {name: SMALL[name] + text if (text or "").startswith("\n") else text for name, text in tables.items()}
    return study_of(**{name: text for name, text in (SMALL | changed).items() if text})


def crash(people, mean=0.2, settings="", people_sd="", tables=None, **p99):
    """One accident in 100 years, in which each person dies with the chance IMPACT. `p99` has each panelist's bound."""
    p99 = p99 or {"A": 2 * mean}
    own = {
        "study": f"key,value\nunit,fatalities per year\n{settings}",
        "families": "code,residual\nFAMILY,shared",
        "precursors": "code,family,mean\nCAUSE,FAMILY,0.01",
        "atoms": f"code,mean\nIMPACT,{mean}",
        "rule_sets": "code,IMPACT\nRULE,1",
        "consequences": f"code,rule_set,people,fatal_share,people_sd\nCRASH,RULE,{people},1,{people_sd}",
        "scenarios": "cut_set,consequence\nCAUSE,CRASH",
        "waiting_times": "\n".join(["panelist,family,t95,unit", *(f"{name},FAMILY,310,years" for name in p99)]),
        "injury_bounds": "\n".join(["panelist,atom,p99", *(f"{name},IMPACT,{bound}" for name, bound in p99.items())]),
    }
    return study_of(**own | (tables or {}))


def random_tables(seed, longest=3, lognormal=False):
    """Eight precursors with signed loadings, in cut sets of up to `longest`, with complements."""
    rng = np.random.default_rng(seed)
    means, atom = rng.uniform(0.02, 0.2, 8), rng.uniform(0.01, 0.9)
    loadings, scenarios = [], []
    for at in range(8):
        levels = rng.dirichlet([2, 1, 1, 1])[:3] ** 0.5 * [1, *rng.choice([-1, 1], 2)]
        loadings += [f"A,P{at},{f},{level}" for f, level in zip(("X", "Y", f"U{at % 3 + 1}"), levels, strict=True)]
    for size in [longest, *rng.integers(0, longest + 1, 14)]:
        words = [f"{'-' * (rng.random() < 0.3)}P{at}" for at in rng.choice(8, size, replace=False)]
        scenarios.append(f"{'. '.join(['FAST', *words])},{rng.choice(['FEW', 'MANY'])}")
    waits = [f"A,{name},{rng.uniform(3, 3.39) / means[at::2].sum()},years" for at, name in enumerate(("OWN", "SHARED"))]
    tables = {
        "precursors": ["code,family,mean", *(f"P{at},{('OWN', 'SHARED')[at % 2]},{means[at]}" for at in range(8))],
        "atoms": ["code,mean", f"HIT,{atom}", "FIRE,0.3"],
        "scenarios": ["cut_set,consequence", *scenarios],
        "loadings": ["panelist,precursor,factor,level", *loadings],
        "waiting_times": ["panelist,family,t95,unit", *waits],
        "injury_bounds": ["panelist,atom,p99", f"A,HIT,{rng.uniform(*possible_bounds(atom))}", "A,FIRE,0.5"],
        "study": ["key,value", f"lognormal_rates,{lognormal}"],
    }
    return {name: "\n".join(lines) for name, lines in tables.items()}


def copied_to(*names, **changes):
    """A's answers under each name, with `changes` mapping a name to (old, new) replacements in their rows."""
    tables = {}
    for table in ("loadings", "factor_correlations", "waiting_times", "injury_bounds"):
        head, *rows = SMALL[table].split("\n")
        lines = [head]
        for name in names:
            text = "\n".join(name + row[1:] for row in rows)
            for old, new in changes.get(name, ()):
                text = text.replace(old, new)
            lines.append(text)
        tables[table] = "\n".join(lines)
    return tables


def as_first_released(results):
    """Results as JSON, without the fields that 0.1.0 did not store."""
    later = {"error", "fn_standing", "fn_counting", "fn_pools", "gamma_families", "stated_risk", "spreads"}
    if not isinstance(results, dict):
        return results
    return {key: as_first_released(value) for key, value in results.items() if key not in later}
