"""Panelists' rationales, for methods whose forms give several rows at once."""

from collections.abc import Iterable

from elicitation.tables import Snapshot
from elicitation.tables.rows import JudgementRow
from elicitation.text.wording import listing
from reports.blocks import Point, Points, Section


def reasons(snapshot: Snapshot, kinds: Iterable[type[JudgementRow]]) -> Section:
    """A form that gives several rows repeats its reasons on each, so they are listed once."""
    latest = {}
    for kind in kinds:
        for row in snapshot.rows(kind):
            # The key ends with the round, so a later round's row replaces an earlier one's.
            latest[row.table, row.key[:-1]] = row
    subjects: dict[tuple[str, str], list[str]] = {}
    for row in latest.values():
        if row.rationale:
            subject = row.subject[0] if row.subject else "the scatter plots"
            subjects.setdefault((row.panelist, row.rationale), []).append(subject)
    points = []
    for (name, rationale), about in subjects.items():
        distinct = list(dict.fromkeys(about))
        points.append(Point(f"{name} on {listing(distinct, limit=4)}", "", quote=rationale))
    return Section("reasons", "Behind the answers", [Points(points)] if points else [])


def with_rationale(sentence: str, row: JudgementRow | None) -> str:
    """The sentence, followed by the panelist's own words if they gave any."""
    if row and row.rationale:
        return f"{sentence} “{row.rationale}”"
    return sentence
