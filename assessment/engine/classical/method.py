"""Scores the panel, weights it in each way, and pools every asked question with the chosen weights."""

from collections.abc import Iterator, Mapping

from assessment.engine.classical.answers import StudyAnswers
from assessment.engine.classical.notes import on_answers, on_calibration, on_robustness, on_rounds, on_weighting
from assessment.engine.classical.results import Classical, PanelistScore, PanelWeights, PoolScore
from assessment.engine.classical.robustness import without_panelists, without_questions
from assessment.engine.classical.scoring import PERFORMANCE
from assessment.engine.classical.weighted import weighted_answers
from assessment.engine.classical.weights import panel_weights
from assessment.engine.job import Job, part_of
from assessment.engine.method import Method
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows.classical import METHOD as TABLES
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.settings import ScoredAnswer, Weighting


def applies(snapshot: Snapshot) -> bool:
    """The classical model pools asked questions, by own weights or else by a question with a realization.

    Own weights reach other results through `weights`, which needs no question.
    """
    questions = _asked_questions(snapshot)
    if snapshot.study.weighting == "own" or _names_with_own_weight(snapshot):
        return bool(questions)
    return any(question.realization is not None for question in questions)


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    """One full answer is enough: to a calibration question, or from a panelist who has an own weight."""
    answers = StudyAnswers(snapshot)
    weighted = _names_with_own_weight(snapshot)
    if answers.calibration or any(weighted.intersection(each.full) for each in answers.usable):
        return
    if any(each.question.realization is not None for each in answers.usable):
        message = (
            "Performance weights score first answers, and no first answer to a calibration question is a full one. "
            "The settings can score the last answers instead."
        )
        yield Problem(message, table="study")
    elif answers.scored:
        yield Problem("Performance weights need a full answer to a calibration question.", table=Percentiles.table)
    elif weighted:
        message = "The classical model’s pool needs a full answer to a question from a panelist who has a weight."
        yield Problem(message, table=Percentiles.table)
    else:
        yield Problem("The weighting is “own”, but no panelist has a weight above zero.", table=PanelistRow.table)


def run(job: Job, notes: list[str]) -> Classical:
    """Every possible weighting is scored. The weighted answers and the robustness tables are the chosen one's."""
    answers = StudyAnswers(job.snapshot)
    scoring = answers.scoring
    job.progress(0, "Performance weights")
    pools = {weighting: scoring.pool(weighting) for weighting in _possible_weightings(answers)}
    chosen = _chosen_weighting(answers)
    questions = weighted_answers(answers, chosen, pools[chosen])

    by_panelist = None
    by_question = None
    if pools[chosen].combined is not None:
        depth = job.snapshot.study.robustness
        first_half = part_of(job.progress, start=0, size=1, total=2)
        second_half = part_of(job.progress, start=1, size=1, total=2)
        by_panelist = without_panelists(scoring, answers.names, chosen, depth, first_half)
        by_question = without_questions(scoring, chosen, depth, second_half)

    return Classical(
        weighting=chosen,
        calibration_questions=len(answers.calibration),
        effective_questions=scoring.effective_count,
        levels=list(answers.calibration_levels) if answers.calibration else [],
        panelists=_panelist_scores(answers, pools),
        equal=pools.get("equal"),
        global_=pools.get("global"),
        global_optimised=pools.get("global_optimised"),
        item=pools.get("item"),
        item_optimised=pools.get("item_optimised"),
        own=pools.get("own"),
        questions=questions,
        without_panelists=by_panelist,
        without_questions=by_question,
        scored_answer=_scored_answer(answers),
        panel_weights=_panel_weights(job.snapshot),
        notes=[
            *on_weighting(answers, chosen, questions),
            *on_rounds(answers),
            *on_calibration(answers),
            *on_answers(answers),
            *on_robustness("panelists", by_panelist),
            *on_robustness("calibration questions", by_question),
        ],
    )


def _asked_questions(snapshot: Snapshot) -> list[Question]:
    return [question for question in snapshot.rows(Question) if not question.formula]


def _names_with_own_weight(snapshot: Snapshot) -> set[str]:
    return {row.name for row in snapshot.rows(PanelistRow) if row.weight}


def _scored_answer(answers: StudyAnswers) -> ScoredAnswer | None:
    if not answers.first.revised:
        return None
    return answers.snapshot.study.scored_answer or "first"


def _panel_weights(snapshot: Snapshot) -> PanelWeights | None:
    weights = panel_weights(snapshot)
    if weights is None:
        return None
    return PanelWeights(weighting=weights.weighting, shares=weights.shared_among(snapshot.panelists))


def _possible_weightings(answers: StudyAnswers) -> list[Weighting]:
    possible: list[Weighting] = []
    if answers.calibration:
        possible += PERFORMANCE
    if answers.scoring.own_weights.any():
        possible.append("own")
    return possible


def _chosen_weighting(answers: StudyAnswers) -> Weighting:
    """The one in the settings, or a stand-in if that lacks its inputs."""
    wanted = answers.snapshot.study.weighting
    if wanted in _possible_weightings(answers):
        return wanted
    return "global_optimised" if answers.calibration else "own"


def _panelist_scores(answers: StudyAnswers, pools: Mapping[Weighting, PoolScore]) -> dict[str, PanelistScore]:
    scoring = answers.scoring
    shares = {weighting: scoring.overall_shares(weighting, score) for weighting, score in pools.items()}
    scores = {}
    for index, name in enumerate(answers.names):
        weights = {weighting: by_panelist[index] for weighting, by_panelist in shares.items()}
        answered = int(scoring.answered[index])
        if not answered:
            scores[name] = PanelistScore(answered=0, weights=weights)
            continue
        calibration = scoring.calibration[index]
        information = scoring.information[index]
        scores[name] = PanelistScore(
            calibration=calibration,
            information=information,
            combined=calibration * information,
            answered=answered,
            weights=weights,
        )
    return scores


METHOD = Method(TABLES, applies, missing, run)
