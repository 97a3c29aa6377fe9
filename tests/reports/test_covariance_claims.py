"""Each invented study would make a sentence about the precursors' covariance false."""

from tests.assessment.engine.test_covariance import ALONE
from tests.reports.claims import printed, table, topic_of
from tests.risk_models import copied_to, small


def topic(**tables):
    return topic_of(small(**tables | ALONE), "covariance")


def test_the_average_does_not_pass_for_everyones_view():
    divided = topic(**copied_to("A", "B", B=[("10.8", "10.1")])).headline()
    assert "On the panel’s average" in divided
    assert "Single panelists put it at" in divided
    assert "average" not in topic(**copied_to("A", "B")).headline()


def test_the_agreed_answer_is_no_panelist():
    assert "judged by the group together." in topic(**copied_to("(agreed)")).headline()


def test_a_family_without_events_has_no_percentage_of_its_mean():
    found = topic(
        precursors="code,family,mean\nP,OWN,0.1\nQ,OWN,0.2\nR,SHARED,0",
        waiting_times="panelist,family,t95,unit\nA,OWN,10.8,years",
    )
    assert " 0%" not in found.headline()
    assert "SHARED|A|Not needed|0|0|–" in printed(found)


def test_a_spread_that_a_panelist_did_not_give_says_whose_it_is():
    tables = copied_to("A", "B")
    assert "stands in" not in table(topic(**tables), "Waiting times").note
    tables["waiting_times"] = tables["waiting_times"].replace("\nB,SHARED,64,years", "")
    assert "stands in" in table(topic(**tables), "Waiting times").note


def test_a_correlation_reads_as_none_or_perfect_only_if_it_is():
    found = topic(loadings="panelist,precursor,factor,level\nA,P,X,0.999\nA,Q,X,0.999\nA,R,X,0.002")
    assert [row[2] for row in table(found, "Strongest").rows] == ["0.998", "0.002", "0.002"]


def test_no_correlated_pair():
    found = topic(
        precursors="code,family,mean\nP,OWN,0.3\nR,SHARED,0.05", loadings="panelist,precursor,factor,level\nA,P,X,S"
    )
    assert table(found, "Strongest").note == "No pair is correlated."


def test_items_appear_in_their_own_words():
    found = topic(
        families="code,text,residual,invariant\nOWN,Driving,own,X\nSHARED,Track,shared,",
        precursors="code,text,family,mean\nP,Overspeed,OWN,0.1\nQ,Braking,OWN,0.2\nR,Buckle,SHARED,0.05",
    )
    assert "Overspeed" in table(found, "Strongest").rows[0][0]
    assert table(found, "Waiting times").rows[0][:3] == ["OWN", "Driving", "A"]
