"""What a study's set-up asks of every panelist: one assignment for each task and each of its subjects."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from elicitation.masking import public_text
from elicitation.models import Study
from elicitation.services.drafts import item_of
from elicitation.storage import Setup
from elicitation.tables.rows import Row
from frontend.expert.tasks.base import Task
from frontend.methods.all import TASKS


class Assignment(NamedTuple):
    """One task, about one subject. `pk` is the subject's id."""

    task: Task
    pk: int
    subject: Row

    @property
    def key(self) -> str:
        """Its name, such as `questions-12`. Drafts, conflicts and late answers store this in their `form` column."""
        return f"{self.task.slug}-{self.pk}"

    def title(self, study: Study) -> str:
        """The subject's wording, with names masked, or else its code."""
        return public_text(study, getattr(self.subject, "text", "")) or self.subject.label

    def is_named_by(self, key: str) -> bool:
        """Whether a key stands for this assignment, though the way of answering may have changed since."""
        slug, _, _ = key.rpartition("-")
        named_task = TASKS.get(slug)
        return item_of(key) == self.pk and named_task is not None and named_task.kind is self.task.kind

    def is_current(self, study: Study) -> bool:
        """Whether the facilitator has stepped to it."""
        if study.current_form.startswith("-"):  # the API names the item without its task
            return self.key.endswith(study.current_form)
        return self.key == study.current_form


@lru_cache(maxsize=16)
def assignments_of(setup: Setup) -> Sequence[Assignment]:
    """In the order in which they are asked. Tasks that share a title interleave in the order of the set-up."""
    assignments = []
    for task in TASKS.values():
        for pk, subject in task.subjects(setup).items():
            assignments.append(Assignment(task, pk, subject))
    titles = list(dict.fromkeys(task.title for task in TASKS.values()))
    places = setup.snapshot.index.place

    def position(assignment: Assignment) -> tuple[int, int]:
        subject = assignment.subject
        return titles.index(assignment.task.title), places.get((subject.table, subject.own_code), 0)

    return sorted(assignments, key=position)


def assignment_named(setup: Setup, key: str) -> Assignment | None:
    """None if the study no longer asks it."""
    for assignment in assignments_of(setup):
        if assignment.is_named_by(key):
            return assignment
    return None
