"""A report as it would be published, with nothing stored."""

from copy import copy

from django.utils import timezone

from elicitation.masking import public_author, public_text
from publishing.editions import Edition
from publishing.freezing import next_number
from publishing.models import Publication


def preview_of(draft: Edition, summary: str) -> Edition:
    study = draft.study
    publication = Publication(
        study=study,
        run=draft.run,
        number=next_number(study),
        summary=public_text(study, summary),
        author=public_author(study, study.visitor),
        created=timezone.now(),
    )
    # With no role in the study, the pages show what they show to someone with a link.
    as_read = copy(study)
    as_read.role = ""
    return Edition(as_read, draft.run, publication)
