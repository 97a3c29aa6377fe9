"""The forms that a study's set-up asks each expert to fill in."""

from collections.abc import Sequence
from functools import lru_cache

from elicitation.storage import Setup
from elicitation.tables.rows import Row
from frontend.expert.tasks.base import Task
from frontend.methods.all import TASKS


@lru_cache(maxsize=16)
def forms_of(setup: Setup) -> Sequence[tuple[Task, int, Row]]:
    """Every form, with its subject's id. Tasks that share a title interleave in the order of the set-up."""
    forms = [(task, pk, row) for task in TASKS.values() for pk, row in task.subjects(setup).items()]
    titles = list(dict.fromkeys(task.title for task in TASKS.values()))
    place = setup.snapshot.index.place
    return sorted(
        forms, key=lambda form: (titles.index(form[0].title), place.get((form[2].table, form[2].own_code), 0))
    )
