"""The `questions` section: a pooled panel for each asked or derived question."""

from collections.abc import Collection, Iterator, Mapping

from assessment.engine.job import Job
from assessment.engine.method import Method
from assessment.engine.panel import Panel, pool_panel
from assessment.engine.questions.derived import derive
from assessment.engine.questions.stated import QuestionBeliefs, stated_beliefs
from elicitation.fitting.distribution import Distribution
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows.questions import METHOD as TABLES
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.text.wording import listing


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(Question))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    if not any(snapshot.answers(Percentiles, question.code) for question in snapshot.rows(Question)):
        yield Problem("Nobody has answered a question yet.", table=Percentiles.table)


def run(job: Job, notes: list[str]) -> dict[str, Panel]:
    """A panel for each question that has a usable answer. The others are named in the notes."""
    questions = job.snapshot.rows(Question)
    stated = stated_beliefs(job.snapshot)
    panels = {}
    unanswered = []
    for done, question in enumerate(questions):
        job.progress(done / len(questions), f"Question {question.code}")
        beliefs = _beliefs(job, question, stated)
        if not beliefs.distributions:
            unanswered.append(question.code)
            notes.extend(f"{question.code}: {note}" for note in beliefs.notes)
            continue
        panels[question.code] = pool_panel(
            job,
            beliefs.distributions,
            result="questions",
            question=question.code,
            scale=question.scale,
            target=question.target,
            notes=beliefs.notes,
        )
    if unanswered:
        notes.append(f"Not assessed, for lack of usable answers: {listing(unanswered)}.")
    return panels


def distributions_of(job: Job, codes: Collection[str]) -> dict[str, dict[str, Distribution]]:
    """Everyone's distribution of these questions, asked or derived, for other methods to use."""
    if not codes:
        return {}
    stated = stated_beliefs(job.snapshot)
    wanted = [question for question in job.snapshot.rows(Question) if question.code in codes]
    return {question.code: _beliefs(job, question, stated).distributions for question in wanted}


def _beliefs(job: Job, question: Question, stated: Mapping[str, QuestionBeliefs]) -> QuestionBeliefs:
    if question.formula:
        return derive(job, question, stated)
    return stated[question.code]


METHOD = Method(TABLES, applies, missing, run)
