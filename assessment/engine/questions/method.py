"""The `questions` section: a pooled panel for each asked or derived question."""

from collections.abc import Iterator
from dataclasses import replace

from assessment.engine.job import Job, part_of
from assessment.engine.method import Method
from assessment.engine.panel import Panel, Subject, pool_panel
from assessment.engine.panel.inputs import Draws
from assessment.engine.panel.propagation import propagate
from assessment.engine.panel.targets import with_target_if_leading
from assessment.engine.questions.derived import Derivation, FormulaFunction
from assessment.engine.questions.stated import stated_beliefs
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows.questions import METHOD as TABLES
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.trees import ModelInput
from elicitation.text.wording import listing

# A divisor that is zero more rarely than about once in this many samples does not disturb the mean.
_DIVISOR_SAMPLES = 10_000


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(Question))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    if not any(snapshot.answers(Percentiles, question.code) for question in snapshot.rows(Question)):
        yield Problem("Nobody has answered a question yet.", table=Percentiles.table)


def run(job: Job, notes: list[str]) -> dict[str, Panel]:
    """A panel for each question that has a usable answer. The others are named in the notes."""
    questions = job.snapshot.rows(Question)
    panels = {}
    unanswered = []
    for done, question in enumerate(questions):
        if job.skips(TABLES.key, question.code):
            continue
        step = f"Question {question.code}"
        job.progress(done / len(questions), step)
        if question.formula:
            progress = part_of(job.progress, start=done, size=1, total=len(questions))
            panel = _derived(replace(job, progress=progress), question, notes, step)
        else:
            panel = _asked(job, question)
        if panel:
            panels[question.code] = panel
        else:
            unanswered.append(question.code)
    if unanswered:
        notes.append(f"Not assessed, for lack of usable answers: {listing(unanswered)}.")
    return panels


def _asked(job: Job, question: Question) -> Panel | None:
    beliefs = job.once(stated_beliefs)[question.code]
    if not beliefs.distributions:
        return None
    return pool_panel(job, beliefs.distributions, _subject(job.snapshot, question), notes=beliefs.notes)


def _derived(job: Job, question: Question, notes: list[str], step: str) -> Panel | None:
    derivation = Derivation(job.snapshot, [question.code], job.once(stated_beliefs))
    if derivation.unanswered:
        return None
    function = FormulaFunction(derivation, _subject(job.snapshot, question))
    panel = propagate(job, function, notes, step).get(question.code)
    if panel is None:
        return None
    own_notes = [*panel.notes, *derivation.notes()]
    if _passes_bounds(question, panel):
        own_notes.append("The result reaches beyond its bounds. They limit only answers, so set them on its inputs.")
    draws = Draws(job, "divisors", _DIVISOR_SAMPLES)
    has_no_mean = any(derivation.divides_by_zero(name, draws) for name in panel.panelists)
    return panel.model_copy(update={"notes": own_notes, "has_no_mean": has_no_mean})


def _passes_bounds(question: Question, panel: Panel) -> bool:
    ends = (panel.mixture.low, panel.mixture.high)
    return any(end is not None and question.bounds.objection(end) for end in ends)


def _subject(snapshot: Snapshot, question: Question) -> Subject:
    subject = Subject(TABLES.key, question.code, question.scale, question.target, question.acceptable)
    if snapshot.study.target is None:
        return subject
    derived = [row for row in snapshot.rows(Question) if row.formula]
    candidates = derived or snapshot.rows(Question)
    # Among several asked questions, nothing says which one the study's target is meant for.
    is_obvious_lead = question is candidates[-1] and (bool(derived) or len(candidates) == 1)
    return with_target_if_leading(snapshot, subject, question.unit, is_obvious_lead and not snapshot.rows(ModelInput))


METHOD = Method(TABLES, applies, missing, run)
