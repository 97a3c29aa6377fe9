"""Scores the panel, weights it in each way, and pools every asked question with the chosen weights."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from assessment.engine.classical import robustness
from assessment.engine.classical.answers import Answers, asked
from assessment.engine.classical.items import normalised
from assessment.engine.classical.results import Classical, PanelistScore, PoolScore, Robustness, WeightedAnswer
from assessment.engine.classical.scoring import PERFORMANCE, Scoring
from assessment.engine.job import Job
from assessment.engine.method import Method
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows.classical import METHOD as TABLES
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import USUAL_LEVELS, Percentiles, Question, level_column
from elicitation.tables.rows.settings import Weighting
from elicitation.text.wording import counted, exact, listing

_FEW_QUESTIONS = 8


def applies(snapshot: Snapshot) -> bool:
    weighted = snapshot.study.weighting == "own" or bool(_weighted(snapshot))
    return any(weighted or row.realization is not None for row in snapshot.rows(Question) if not row.formula)


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    questions = [row for row in snapshot.rows(Question) if not row.formula]
    seeds = [row for row in questions if row.realization is not None]
    weighted = _weighted(snapshot)
    if any(asked(snapshot, row).full for row in seeds):
        return
    if any(weighted & asked(snapshot, row).full.keys() for row in questions):
        return
    if seeds:
        yield Problem("Performance weights need a full answer to a calibration question.", table=Percentiles.table)
    elif weighted:
        yield Problem("Own weights need a full answer from a panelist who has a weight.", table=Percentiles.table)
    else:
        yield Problem("The weighting is “own”, but no panelist has a weight above zero.", table=PanelistRow.table)


def run(job: Job, notes: list[str]) -> Classical:
    study, answers = job.snapshot.study, Answers(job.snapshot)
    scoring, names = answers.scoring, answers.names
    job.progress(0, "Performance weights")
    possible: list[Weighting] = [*PERFORMANCE] if answers.seeds else []
    if scoring.own.any():
        possible.append("own")
    pools = {weighting: scoring.pool(weighting) for weighting in possible}
    chosen: Weighting = study.weighting
    if chosen not in pools:
        chosen = "global_optimised" if answers.seeds else "own"
    questions = _weighted_answers(answers, chosen, pools[chosen])

    by_panelist = by_question = None
    if pools[chosen].combined is not None:
        by_panelist = robustness.without_panelists(
            scoring, names, chosen, study.robustness, lambda share: job.progress(share / 2, "Leaving out panelists")
        )
        by_question = robustness.without_questions(
            scoring, chosen, study.robustness, lambda share: job.progress((1 + share) / 2, "Leaving out questions")
        )
    scores: dict[str, Any] = {str(weighting): score for weighting, score in pools.items()}
    return Classical(
        weighting=chosen,
        calibration_questions=len(answers.seeds),
        effective_questions=scoring.count,
        levels=list(answers.levels) if answers.seeds else [],
        panelists=dict(zip(names, _panelists(scoring, pools), strict=True)),
        questions=questions,
        without_panelists=by_panelist,
        without_questions=by_question,
        notes=[
            *_weighting_notes(answers, chosen, questions),
            *_calibration_notes(answers),
            *answers.notes(),
            *_bound_note("panelists", by_panelist),
            *_bound_note("calibration questions", by_question),
        ],
        **scores,
    )


def _weighted_answers(answers: Answers, weighting: Weighting, score: PoolScore) -> dict[str, WeightedAnswer]:
    """The pool on each question. One on which nobody with a weight has a full answer is skipped."""
    found = {}
    questions = {each.question.code: each for each in answers.usable}
    for items in answers.groups:
        stated = questions[items.codes[0]].levels
        levels = sorted({*stated, *USUAL_LEVELS})
        columns = [level_column(level) for level in levels]
        asked_columns = [level_column(level) for level in stated]
        beyond = [level_column(level) for level in USUAL_LEVELS if not stated[0] <= level <= stated[-1]]
        by_item = answers.scoring.shares(weighting, score, items)
        pooled = items.pool(by_item[:, None], np.array(levels) / 100)[:, 0]
        for code, row, shares in zip(items.codes, pooled, by_item.tolist(), strict=True):
            if any(shares):
                # Twelve digits undo the rounding of exp(ln x), unless they would turn a probability into 1.
                exactly = questions[code].question.scale.inverse(row).tolist()
                values = {
                    key: x if 1 - 1e-11 < x < 1 else float(f"{x:.12g}") for key, x in zip(columns, exactly, strict=True)
                }
                found[code] = WeightedAnswer(
                    p5=values["p5"],
                    p50=values["p50"],
                    p95=values["p95"],
                    percentiles={column: values[column] for column in asked_columns},
                    extrapolated=beyond,
                    weights={name: share for name, share in zip(answers.names, shares, strict=True) if share},
                )
    return {code: found[code] for code in questions if code in found}


def _weighted(snapshot: Snapshot) -> set[str]:
    return {row.name for row in snapshot.rows(PanelistRow) if row.weight}


def _panelists(scoring: Scoring, pools: Mapping[Weighting, PoolScore]) -> Iterator[PanelistScore]:
    shares = {}
    for weighting, score in pools.items():
        if weighting.startswith("item"):
            shares[weighting] = normalised(scoring.shares(weighting, score, scoring.items).sum(axis=0))
        else:
            shares[weighting] = normalised(scoring.overall(weighting) * (scoring.calibration >= (score.alpha or 0)))
    for at, answered in enumerate(scoring.answered):
        calibration, information = scoring.calibration[at], scoring.information[at]
        yield PanelistScore(
            calibration=calibration if answered else None,
            information=information if answered else None,
            combined=calibration * information if answered else None,
            answered=int(answered),
            weights={weighting: share[at] for weighting, share in shares.items()},
        )


def _weighting_notes(answers: Answers, chosen: Weighting, pooled: Mapping[str, WeightedAnswer]) -> Iterator[str]:
    study, scoring = answers.snapshot.study, answers.scoring
    if study.weighting == "own" != chosen:
        yield "Nobody who answered has an own weight above zero, so optimised global weights are shown instead."
    elif chosen != study.weighting:
        yield "No calibration question has been answered, so the facilitator’s own weights are shown."
    if scoring.alpha > scoring.calibration.max():
        yield (
            f"Nobody’s calibration reaches the cut-off of {exact(scoring.alpha)}, so only the optimised weightings "
            "have a result. Lower the cut-off in the settings."
        )
    blank = [row.name for row in answers.snapshot.rows(PanelistRow) if row.weight is None and row.name in answers.names]
    if blank and scoring.own.any():
        yield f"An empty own weight counts as zero: {listing(blank, limit=6)}."
    if skipped := [each.question.code for each in answers.all if each.question.code not in pooled]:
        yield f"No weighted answer, because nobody with a weight answered in full: {listing(skipped, limit=6)}."
    if study.overconfidence:
        yield "Weights and weighted answers use the percentiles as stated, without the overconfidence adjustment."


def _calibration_notes(answers: Answers) -> Iterator[str]:
    scoring = answers.scoring
    if not answers.seeds:
        return
    counts = dict(zip(answers.names, scoring.answered, strict=True))
    if unscored := [name for name, count in counts.items() if not count]:
        yield f"No score and no performance weight without a calibration answer: {listing(unscored, limit=6)}."
    if scoring.count < len(answers.seeds):
        fewest = [name for name, count in counts.items() if count == scoring.count]
        yield (
            f"{listing(fewest, limit=6)} answered only {scoring.count} of the {len(answers.seeds)} calibration "
            f"questions. To keep scores comparable, everyone’s test has the strength of {scoring.count}."
        )
    if scoring.count < _FEW_QUESTIONS:
        yield (
            f"With {counted(scoring.count, 'calibration question')}, luck plays a large part in the scores. "
            "Ten or more are usual."
        )


def _bound_note(what: str, table: Robustness | None) -> Iterator[str]:
    if table and not table.complete:
        yield (
            f"To bound the work, the robustness table for {what} has only {counted(len(table.cases), 'case')}, "
            f"with at most {table.depth} left out at once."
        )


METHOD = Method(TABLES, applies, missing, run)
