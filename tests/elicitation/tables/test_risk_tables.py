import pytest

from elicitation.examples import example
from elicitation.services.setup import change_row, remove_row
from elicitation.services.studies import import_study
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables import Snapshot, export, read_files
from elicitation.tables.files import File
from elicitation.tables.rows.injuries import RuleSet, atom_means
from elicitation.tables.rows.precursors import Family
from elicitation.tables.rows.risk import Scenario
from tests.risk_models import RICH, SMALL, small
from tests.support import close, files, problems

WAITS = "panelist,family,t95,unit,rate\nA,OWN,"
RATINGS = "panelist,strong,very weak\nA,0.97 0.99,0.1 0.2"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"loadings": "\nA,P,Y,S"}, "row 2, column level: P: X and Y explain 120% of the uncertainty"),
        ({"loadings": "\nA,R,U3,W"}, "U2 and U3 belong to one class, USERS"),
        ({"loadings": "\nA,P,Y,Strongish"}, "“Strongish” is not a level"),
        ({"loadings": "\nA,P,Y,1.2"}, "1.2 is not valid here"),
        ({"loadings": "panelist,precursor,factor,level\nA,P,Y,M"}, "Nothing ties this precursor to its family"),
        ({"factor_correlations": "\nA,U1,U3,S"}, "The correlations among U1, U2 and U3 cannot all be true"),
        ({"factor_correlations": "\nA,U2,U1,S"}, "also given as U1 with U2"),
        ({"factor_correlations": "\nA,X,Y,S"}, "X and Y are not in one class"),
        ({"waiting_times": WAITS + "9,years,"}, "chance alone"),
        ({"waiting_times": WAITS + "12,years,"}, "choose the gamma rate"),
        ({"waiting_times": WAITS + "10.5,,"}, "days, months or years"),
        ({"injury_bounds": "panelist,atom,p99\nA,HIT,0.6"}, "Possible answers run from 0.1001 to 0.4005"),
        ({"families": "\nLOOSE,own,"}, "Name an invariant factor"),
        ({"rule_sets": "\nWORSE,1.5,"}, "column HIT: 1.5 is not valid here"),
        ({"events": "\nP,0.5"}, "P is also a precursor"),
        ({"scenarios": "\nTRIPS. P. FASST,FEW\nFASST,FEW"}, "“FASST”. Did you mean FAST? The same goes for 1 more"),
        ({"scenarios": "\n-TRIPS. P,FEW"}, "TRIPS is above 1"),
        ({"scenarios": "\nP. -P,FEW"}, "P appears twice"),
        (RICH | {"scenarios": "cut_set,consequence\nDRY. -WET,FEW"}, "DRY and WET are outcomes of one group"),
        (RICH | {"events": RICH["events"] + "\nFOG,0.3,8,SKY"}, "The outcomes of SKY add up to 1.1"),
        (RICH | {"atoms": "code,mean\nHIT,0.09\nFIRE,"}, "add up to 0.1, above the mean of HIT"),
    ],
)
def test_what_is_refused_and_why(tables, message):
    (problem,) = problems(small, **tables)
    assert message in problem


def test_a_commonality_cannot_take_more_than_the_factors_leave():
    assert "add up to 122%" in problems(small, commonality="panelist,precursor,share\nA,R,0.9")[0]


def test_a_panelists_own_scale_decides_what_is_possible():
    small(loadings="\nA,P,Y,M")
    found = problems(small, loadings="\nA,P,Y,M", scatter_ratings=RATINGS)
    assert [problem.split(",")[0] for problem in found] == ["loadings.csv", "scatter_ratings.csv"]


def test_the_valid_range_of_the_thesis():
    tables = {
        "study": "key,value\nexposure_per_year,275242062",
        "precursors": "code,family,mean\nP,OWN,1.18e-9\nQ,OWN,0\nR,SHARED,0",
        "waiting_times": WAITS + "100,months,",
    }
    assert "The valid range is 110.7 to 125.3 months." in problems(small, **tables)[0]


def test_a_column_of_remarks_is_skipped_but_a_misspelt_atom_is_not():
    assert small(rule_sets="code,HIT,Remarks\nMILD,0.5,checked\nBAD,1,").get(RuleSet, "MILD").numbers == {"HIT": 0.5}
    assert "Did you mean HIT?" in problems(small, rule_sets="code,HITT\nMILD,0.5\nBAD,")[0]


def test_an_atom_takes_its_mean_from_its_hazards():
    assert atom_means(small(**RICH)) == {"HIT": 0.1, "FIRE": close(0.3)}


def test_an_isograph_export_under_any_name():
    text = (
        "Cut sets of all consequences\n"
        "Risk\tFrequency\tWeight\tCut Set\tID\tEvent Description\tConsequence Name\tConsequence Description\n"
        "2.3E-05\t0.003\t0.007\tOPEN-TRACK*. EL-N----PI. -ELFS/--PP. p\t1\tA fault\tFEW\tSome"
    )
    tables = SMALL | {"events": "code,value\nOPEN-TRACK,9\nEL-N----PI,0.1\nELFS/--PP,0.2"}
    del tables["scenarios"]
    reading = read_files([*files(**tables), File("HET12 results.txt", text.encode("utf-16"))])
    assert [(row.words, row.consequence) for row in reading.snapshot.rows(Scenario)] == [
        (["OPEN-TRACK*", "EL-N----PI", "-ELFS/--PP", "p"], "FEW")
    ]


@pytest.mark.parametrize("form", ["xlsx", "zip"])
def test_export_loses_nothing(form):
    extras = {"scatter_ratings": RATINGS, "commonality": "panelist,precursor,share\nA,R,0.5"}
    for snapshot in (small(**RICH, **extras, waiting_times=WAITS + "30,years,gamma"), example("train-derailment")):
        assert read_files([export(snapshot, form)]).snapshot.sha256() == snapshot.sha256()
        assert Snapshot.from_json(snapshot.to_json()) == snapshot


def test_a_new_code_reaches_cut_sets_and_lists(owner):
    study = import_study(owner, small(**RICH))
    ids = setup_of(study).ids
    for table, old, new in (("precursors", "P", "P/1"), ("hazards", "BUMP", "JOLT"), ("factors", "X", "Z")):
        change_row(study, ids[table, old], {"code": new})
    snapshot = snapshot_of(study)
    assert [row.cut_set for row in snapshot.rows(Scenario)[:2]] == [
        "TRIPS. P/1. FAST. DRY",
        "TRIPS. Q. -P/1. -FAST. WET",
    ]
    assert snapshot.get(RuleSet, "CHAIN").hazards == ("JOLT", "BLAZE", "SMOKE")
    assert snapshot.get(Family, "OWN").invariant == ("Z",)
    assert "cannot be removed while it is used by scenario" in problems(remove_row, study, ids["events", "FAST"])[0]
