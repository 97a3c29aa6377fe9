"""The reads that every save and every poll makes, in SQL.

The ORM takes several times as long to write each of these as the database takes to answer it.
"""

from django.db import connection

from elicitation.models import Conflict, Draft, Panelist, Study

_STUDY = "SELECT * FROM elicitation_study WHERE id = %s"
_STUDY_AND_PANELIST = """
    SELECT study.*, panelist.id AS panelist_id, panelist.name AS panelist_name, panelist.letter AS panelist_letter
    FROM elicitation_panelist AS panelist JOIN elicitation_study AS study ON study.id = panelist.study_id
    WHERE panelist.token_hash = %s AND NOT panelist.removed AND study.deleted IS NULL
"""
_LATEST_JUDGEMENTS = """
    SELECT MAX(id) FROM elicitation_judgement WHERE panelist_id = %s AND late_id IS NULL
    GROUP BY "table", subject_id, second_subject_id, round
"""
_DRAFTS = "SELECT * FROM elicitation_draft WHERE panelist_id = %s"
_CONFLICTS = "SELECT * FROM elicitation_conflict WHERE panelist_id = %s ORDER BY id"


def study_by_id(pk: int) -> Study | None:
    return next(iter(Study.objects.raw(_STUDY, [pk])), None)


def panelist_by_hash(token_hash: str) -> Panelist | None:
    """With their study, unless they are removed or it is in the bin. Their other columns are read when first used."""
    study = next(iter(Study.objects.raw(_STUDY_AND_PANELIST, [token_hash])), None)
    if study is None:
        return None
    joined = vars(study)
    # In the order of the model's fields, which `from_db` relies on.
    columns = {
        "id": joined.pop("panelist_id"),
        "study_id": study.pk,
        "name": joined.pop("panelist_name"),
        "letter": joined.pop("panelist_letter"),
    }
    panelist = Panelist.from_db(connection.alias, list(columns), list(columns.values()))
    panelist.study = study
    return panelist


def latest_judgements(panelist: Panelist) -> list[int]:
    """The id of their last judgement on each subject in each round, without those that are held as late."""
    with connection.cursor() as cursor:
        cursor.execute(_LATEST_JUDGEMENTS, [panelist.pk])
        return [pk for (pk,) in cursor.fetchall()]


def drafts_of(panelist: Panelist) -> list[Draft]:
    return list(Draft.objects.raw(_DRAFTS, [panelist.pk]))


def conflicts_of(panelist: Panelist) -> list[Conflict]:
    """Oldest first."""
    conflicts = list(Conflict.objects.raw(_CONFLICTS, [panelist.pk]))
    for conflict in conflicts:
        conflict.panelist = panelist  # whose study knows who is visiting, for the history
    return conflicts
