"""The lists on the settings page, in plain words. A blank value leaves a setting unset."""

from elicitation.models import Study
from elicitation.storage import judgements_of, setup_of
from elicitation.tables import Snapshot
from elicitation.tables.result_keys import possible_results
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.settings import POOL_NAMES
from reports.charts.labels import shortened

_AUTOMATIC = {"": "Automatic"}
_LONGEST_LABEL = 80
# The first of each applies when the setting is unset.
_FN_COUNTING = {"people": "Each person may die by chance", "expected": "Every accident at its expected deaths"}
_SCORED_ANSWER = {"first": "Each panelist’s first answer", "last": "Each panelist’s last answer"}


def setting_choices(study: Study) -> dict[str, dict[str, str]]:
    """For each setting that is a list, the values that this study can take, with their labels."""
    snapshot = setup_of(study).snapshot
    results = {key: shortened(label, _LONGEST_LABEL) for key, label in possible_results(snapshot).items()}
    return {
        "lead_result": _AUTOMATIC | results,
        "lead_pool": _AUTOMATIC | _pools(study, snapshot),
        "fn_counting": _first_as_blank(_FN_COUNTING, snapshot.study.fn_counting),
        "scored_answer": _first_as_blank(_SCORED_ANSWER, snapshot.study.scored_answer),
    }


def _pools(study: Study, snapshot: Snapshot) -> dict[str, str]:
    """The pool that is chosen now stays in the list, or saving another setting would change it."""
    available = {"mixture", "geometric", snapshot.study.lead_pool}
    has_own_weights = any(row.weight for row in snapshot.rows(PanelistRow))
    if has_own_weights or any(row.realization is not None for row in snapshot.rows(Question)):
        available.add("weighted")
    if judgements_of(study).filter(panelist__name=AGREED).exists():
        available.add("agreed")
    return {key: name for key, name in POOL_NAMES.items() if key in available}


def _first_as_blank(choices: dict[str, str], present: str | None) -> dict[str, str]:
    """Choosing the default must not set it, which would change the study's hash. Nor must it unset it."""
    default, *others = choices
    value = default if present == default else ""
    return {value: choices[default]} | {other: choices[other] for other in others}
