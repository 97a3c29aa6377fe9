"""Which runs someone may see."""

from django.db.models import QuerySet

from assessment.models import Run
from elicitation.access import facilitates
from elicitation.models import Study


def visible_runs(study: Study) -> QuerySet[Run]:
    """Readers see published runs only. `study` comes from `elicitation.access`."""
    return study.runs.all() if facilitates(study) else study.runs.filter(published=True)
