"""Questions answered with percentiles."""

from collections.abc import Collection, Iterator

from assessment.engine.job import Job
from assessment.engine.method import Method
from assessment.engine.panel import Panel, pool_panel
from assessment.engine.panel.overconfidence import widen
from assessment.engine.questions.derived import derive
from elicitation.fitting.distribution import Distribution
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.questions import METHOD as TABLES
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.text.wording import listing


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(Question))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    if not any(snapshot.answers(Percentiles, question.code) for question in snapshot.rows(Question)):
        yield Problem("Nobody has answered a question yet.", table=Percentiles.table)


def run(job: Job, notes: list[str]) -> dict[str, Panel]:
    questions = job.snapshot.rows(Question)
    answers: dict[str, dict[str, Distribution]] = {}
    remarks: dict[str, list[str]] = {}
    for question in questions:
        if not question.formula:
            answers[question.code], remarks[question.code] = _stated(job.snapshot, question)

    panels, unanswered = {}, []
    for done, question in enumerate(questions):
        code = question.code
        job.progress(done / len(questions), f"Question {code}")
        members, said = derive(job, question, answers) if question.formula else (answers[code], remarks[code])
        if members:
            panels[code] = pool_panel(
                job,
                members,
                result="questions",
                question=code,
                scale=question.scale,
                target=question.target,
                notes=said,
            )
        else:
            unanswered.append(code)
            notes += [f"{code}: {note}" for note in said]
    if unanswered:
        notes.append(f"Not assessed, for lack of usable answers: {listing(unanswered)}.")
    return panels


def distributions_of(job: Job, codes: Collection[str]) -> dict[str, dict[str, Distribution]]:
    """Everyone's distribution of these questions, asked or derived, for other methods to use."""
    questions = job.snapshot.rows(Question)
    asked = {row.code: _stated(job.snapshot, row)[0] for row in questions if codes and not row.formula}
    return {
        row.code: derive(job, row, asked)[0] if row.formula else asked[row.code]
        for row in questions
        if row.code in codes
    }


def _stated(snapshot: Snapshot, question: Question) -> tuple[dict[str, Distribution], list[str]]:
    rows = snapshot.answers(Percentiles, question.code)
    members = {name: row.distribution(question.scale) for name, row in rows.items()}
    panelists = {name: member for name, member in members.items() if name != AGREED}
    if snapshot.study.overconfidence and panelists and (widened := widen(panelists)):
        return members | widened, [f"Widened to adjust for overconfidence: {listing(list(widened))}."]
    return members, []


METHOD = Method(TABLES, applies, missing, run)
