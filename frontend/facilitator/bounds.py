"""Telling the facilitator of answers outside their bounds, and of bounds that need correcting."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpRequest

from elicitation.models import Study
from elicitation.services.consistency import left_outside
from elicitation.storage import setup_of
from elicitation.tables import Snapshot
from elicitation.tables.outside import answers_outside
from elicitation.tables.rows.questions import Question

_QUESTIONS_TOLD = 5
_STILL_COUNTS = "An answer outside the bounds counts as it was given, until its panelist changes it."


@dataclass(frozen=True)
class BoundsNotice:
    """For `facilitator/bounds_notices.html`. `pk` is the id of the question."""

    pk: int
    code: str
    text: str


@dataclass(frozen=True)
class BoundsNotices:
    """On the questions that answers lie outside of, and on those whose own cells are at fault."""

    outside: list[BoundsNotice]
    faulty: list[BoundsNotice]
    still_counts: str = _STILL_COUNTS


def bounds_notices(study: Study, snapshot: Snapshot) -> BoundsNotices:
    """`snapshot` holds the study's answers."""
    ids = setup_of(study).ids

    def notice(question: Question, text: str) -> BoundsNotice:
        return BoundsNotice(ids[Question.table, question.code], question.code, text)

    outside = [notice(each.question, str(each)) for each in answers_outside(snapshot)]
    faulty = []
    for question in snapshot.rows(Question):
        for problem in question.check_bounds(snapshot):
            if problem.column == "realization":
                text = f"The realization of {question.code} lies outside its bounds. {problem.message}"
            else:
                text = f"{question.code} has a bound that is ignored. {problem.message}"
            faulty.append(notice(question, text))
    return BoundsNotices(outside, faulty)


@contextmanager
def telling_of_answers_outside(request: HttpRequest, study: Study) -> Iterator[None]:
    """Around a change to the set-up that may narrow some bounds."""
    before = setup_of(study)
    yield
    outside = left_outside(study, before)
    if not outside:
        return
    sentences = [str(each) for each in outside[:_QUESTIONS_TOLD]]
    if len(outside) > _QUESTIONS_TOLD:
        sentences.append("The Answers page lists the others.")
    messages.warning(request, " ".join([*sentences, _STILL_COUNTS]))
