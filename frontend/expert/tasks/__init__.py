"""The kinds of thing that experts are asked, in the order in which they meet them."""

from collections.abc import Sequence
from functools import lru_cache

from elicitation.storage import Setup
from elicitation.tables.rows import Row
from frontend.expert.tasks.base import Task
from frontend.expert.tasks.levels import ClassTask, LoadingTask
from frontend.expert.tasks.percentiles import PercentilesTask
from frontend.expert.tasks.ratings import AssumptionTask, ParameterTask
from frontend.expert.tasks.roulette import RouletteTask
from frontend.expert.tasks.scatter import ScatterTask
from frontend.expert.tasks.spreads import AtomTask, WaitingTask

TASKS: dict[str, Task] = {
    task.slug: task
    for task in (
        PercentilesTask(),
        RouletteTask(),
        ParameterTask(),
        AssumptionTask(),
        ScatterTask(),
        LoadingTask(),
        ClassTask(),
        WaitingTask(),
        AtomTask(),
    )
}


@lru_cache(maxsize=16)
def forms_of(setup: Setup) -> Sequence[tuple[Task, int, Row]]:
    """Every form, with its subject's id. Tasks that share a title interleave in the order of the set-up."""
    forms = [(task, pk, row) for task in TASKS.values() for pk, row in task.subjects(setup).items()]
    titles = list(dict.fromkeys(task.title for task in TASKS.values()))
    place = setup.snapshot.index.place
    return sorted(
        forms, key=lambda form: (titles.index(form[0].title), place.get((form[2].table, form[2].own_code), 0))
    )
