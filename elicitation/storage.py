"""Between the database and snapshots."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any
from uuid import UUID, uuid4

from django.db import connection, transaction
from django.db.models import Max, QuerySet
from django.shortcuts import get_object_or_404

from elicitation.history import note
from elicitation.models import Item, Judgement, Panelist, Study
from elicitation.tables import Snapshot
from elicitation.tables.registry import JUDGEMENTS, SETUP
from elicitation.tables.rows import JudgementRow, Row

_BATCH = 20_000
_WHOLE_STUDY = "SELECT pg_advisory_xact_lock(1, %s)"
_ONE_PANELIST = "SELECT pg_advisory_xact_lock_shared(1, %s), pg_advisory_xact_lock(2, %s)"


@dataclass(frozen=True, eq=False)
class Setup:
    """A study without its judgements, with the database's id for each row."""

    snapshot: Snapshot
    rows: dict[int, Row]
    ids: dict[tuple[str, str], int]
    # A stored judgement never changes, so each is read once. None stands for one that does not count.
    parsed: dict[int, JudgementRow | None] = field(default_factory=dict)

    def table(self, kind: type[Row]) -> dict[int, Row]:
        return self._tables.get(kind.table, {})

    @cached_property
    def _tables(self) -> dict[str, dict[int, Row]]:
        tables: dict[str, dict[int, Row]] = {}
        for pk, row in self.rows.items():
            tables.setdefault(row.table, {})[pk] = row
        return tables

    def judgement(self, panelist: Panelist, row: JudgementRow, withdrawn: bool = False) -> Judgement:
        first, second = [*(self.ids[table, code] for _, table, code in row.references()), None, None][:2]
        return Judgement(
            panelist=panelist,
            table=row.table,
            subject_id=first,
            second_subject_id=second,
            round=row.round,
            state="withdrawn" if withdrawn else "declined" if row.declined else "answered",
            value={} if withdrawn else row.value(),
            rationale="" if withdrawn else row.rationale,
            entered_by=row.entered_by,
        )


@contextmanager
def locked(study: Study, only: Panelist | None = None) -> Iterator[None]:
    """A transaction in which nobody else writes to the study. Checks made inside it stay true until it commits.

    With `only`, other panelists may write their own answers meanwhile. Do not take the whole lock inside that one.
    """
    with transaction.atomic():
        # SQLite has one writer anyway. Unlike row locks, these queue fairly, so saves cannot hold up closing a round.
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute(*(_ONE_PANELIST, [study.pk, only.pk]) if only else (_WHOLE_STUDY, [study.pk]))
        current = get_object_or_404(Study, pk=study.pk)
        for column in Study._meta.concrete_fields:
            setattr(study, column.attname, getattr(current, column.attname))
        yield


def revise(study: Study, what: str) -> None:
    """Call under the lock, after changing the settings, a set-up row or the panel."""
    note(study, what)
    study.revision = uuid4()
    study.save()


def setup_of(study: Study) -> Setup:
    return _setup(study.pk, study.revision)


@lru_cache(maxsize=16)
def _setup(pk: int, revision: UUID) -> Setup:
    study = get_object_or_404(Study, pk=pk)
    items = Item.objects.filter(study=study, removed=False).values_list("id", "table", "cells")
    rows = {pk: SETUP[table].parse(cells) for pk, table, cells in items}
    anonymous = study.info.anonymous
    panel = [each.row.model_copy(update={"letter": each.letter}) if anonymous else each.row for each in study.panel]
    ids = {(row.table, row.own_code): pk for pk, row in rows.items() if row.own_code}
    return Setup(Snapshot.of(study.info, [*panel, *rows.values()]), rows, ids)


def judgements_of(study: Study) -> QuerySet[Judgement]:
    return Judgement.objects.filter(panelist__study=study, panelist__removed=False, late=None)


def snapshot_of(study: Study) -> Snapshot:
    return snapshot_with(study, judgements_of(study))


def snapshot_with(study: Study, judgements: QuerySet[Judgement]) -> Snapshot:
    """The set-up with only these judgements, so a page can be built without other panelists' answers."""
    setup = setup_of(study)
    slot = ("panelist", "table", "subject", "second_subject", "round")
    latest = list(judgements.order_by().values(*slot).annotate(last=Max("id")).values_list("last", flat=True))
    unread = [pk for pk in latest if pk not in setup.parsed]
    for start in range(0, len(unread), _BATCH):
        batch = unread[start : start + _BATCH]
        counting = Judgement.objects.filter(id__in=batch).exclude(state="withdrawn")
        setup.parsed.update(dict.fromkeys(batch) | {stored["id"]: row for stored, row in rows_of(setup, counting)})
    return setup.snapshot.with_judgements(row for pk in latest if (row := setup.parsed[pk]) is not None)


def rows_of(setup: Setup, judgements: QuerySet[Judgement]) -> Iterable[tuple[dict[str, Any], JudgementRow]]:
    """Each stored judgement with its row. Those about removed items are passed over."""
    for stored in judgements.values(*(column.attname for column in Judgement._meta.concrete_fields), "panelist__name"):
        kind = JUDGEMENTS[stored["table"]]
        subjects = [stored["subject_id"], stored["second_subject_id"]][: len(kind.refers)]
        if all(pk in setup.rows for pk in subjects):
            cells = {
                **stored["value"],
                **{column: setup.rows[pk].own_code for column, pk in zip(kind.refers, subjects, strict=True)},
                **{column: stored[column] for column in ("round", "rationale", "entered_by")},
                "panelist": stored["panelist__name"],
                "declined": stored["state"] == "declined",
            }
            yield stored, kind.parse(cells)
