"""Between the database and snapshots."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any
from uuid import UUID, uuid4

from django.db import connection, transaction
from django.db.models import Max, QuerySet

from elicitation.errors import NotFoundError
from elicitation.history import note
from elicitation.models import Item, ItemChange, Judgement, Panelist, Study
from elicitation.tables import Snapshot
from elicitation.tables.amendments import Amended, Amendment, amended
from elicitation.tables.registry import JUDGEMENTS, SETUP
from elicitation.tables.rows import Asked, JudgementRow, Row

_BATCH = 20_000
_LONGEST_AMENDMENT = 5000
_WHOLE_STUDY = "SELECT pg_advisory_xact_lock(1, %s)"
_ONE_PANELIST = "SELECT pg_advisory_xact_lock_shared(1, %s), pg_advisory_xact_lock(2, %s)"


@dataclass(frozen=True, eq=False)
class Setup:
    """A study without its judgements, with the database's id for each row."""

    snapshot: Snapshot
    rows: dict[int, Row]
    ids: dict[tuple[str, str], int]
    amendments: dict[int, list[Amendment]]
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

    @cached_property
    def asked(self) -> dict[int, Asked]:
        """What each item that experts judge tells them."""
        asked: dict[int, Asked] = {}
        for table in {table for kind in JUDGEMENTS.values() for table in kind.refers.values()}:
            rows = self.table(SETUP[table])
            asked.update(zip(rows, SETUP[table].as_asked(list(rows.values()), self.snapshot), strict=True))
        return asked

    @property
    def last_amendment(self) -> int:
        return max((amendments[-1].number for amendments in self.amendments.values()), default=0)

    def subjects(self, row: JudgementRow) -> list[int]:
        """The ids of the items that a judgement is about."""
        return [self.ids[table, code] for _, table, code in row.references()]

    def judgement(self, panelist: Panelist, row: JudgementRow, withdrawn: bool = False) -> Judgement:
        first, second = [*self.subjects(row), None, None][:2]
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
            unconfirmed=bool(row.unconfirmed),
            amendment=row.amendment or "",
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
        current = _stored_study(study.pk)
        for column in Study._meta.concrete_fields:
            setattr(study, column.attname, getattr(current, column.attname))
        yield


def _stored_study(pk: int) -> Study:
    if (study := Study.objects.filter(pk=pk).first()) is None:
        raise NotFoundError
    return study


def revise(study: Study, what: str | None) -> None:
    """Call under the lock, after changing the settings, a set-up row or the panel. `what` goes into the history."""
    if what:
        note(study, what)
    study.revision = uuid4()
    study.save()


def setup_of(study: Study) -> Setup:
    return _setup(study.pk, study.revision)


@lru_cache(maxsize=16)
def _setup(pk: int, revision: UUID) -> Setup:
    # It takes several queries, and a change between two of them could pair a new unit with unconverted answers.
    while True:
        study = _stored_study(pk)
        setup = _read_setup(study)
        if Study.objects.filter(pk=pk, revision=study.revision).exists():
            return setup


def _read_setup(study: Study) -> Setup:
    items = Item.objects.filter(study=study, removed=False).values_list("id", "table", "cells")
    rows = {pk: SETUP[table].parse(cells) for pk, table, cells in items}
    anonymous = study.info.anonymous
    panel = [each.row.model_copy(update={"letter": each.letter}) if anonymous else each.row for each in study.panel]
    ids = {(row.table, row.own_code): pk for pk, row in rows.items() if row.own_code}
    amendments: dict[int, list[Amendment]] = {}
    for change in ItemChange.objects.filter(item__study=study):
        amendments.setdefault(change.item_id, []).append(change.amendment)
    return Setup(Snapshot.of(study.info, [*panel, *rows.values()]), rows, ids, amendments)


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


def rows_of(
    setup: Setup, judgements: QuerySet[Judgement], as_given: bool = False
) -> Iterable[tuple[dict[str, Any], JudgementRow]]:
    """Each stored judgement with its row. Those about removed items are passed over.

    A row is read through the later changes to its items, unless it is wanted `as_given`.
    """
    for stored in judgements.values(*(column.attname for column in Judgement._meta.concrete_fields), "panelist__name"):
        kind = JUDGEMENTS[stored["table"]]
        subjects = [stored["subject_id"], stored["second_subject_id"]][: len(kind.refers)]
        if not all(pk in setup.rows for pk in subjects):
            continue
        now = Amended(unconfirmed=stored["unconfirmed"])
        if setup.amendments and stored["state"] == "answered" and not as_given:
            now = _amended(setup, stored, subjects)
        cells = {
            **(stored["value"] if now.factor == 1 else kind.converted(stored["value"], now.factor)),
            **{column: setup.rows[pk].own_code for column, pk in zip(kind.refers, subjects, strict=True)},
            **{column: stored[column] for column in ("round", "rationale", "entered_by")},
            "panelist": stored["panelist__name"],
            "declined": stored["state"] == "declined",
            "unconfirmed": now.unconfirmed or None,
            "amendment": " ".join([stored["amendment"], *now.notes])[-_LONGEST_AMENDMENT:],
        }
        yield stored, kind.parse(cells)


def _amended(setup: Setup, stored: dict[str, Any], subjects: list[int]) -> Amended:
    given = stored["first_given"] or stored["id"]
    each = []
    for pk in subjects:
        later = [change for change in setup.amendments.get(pk, ()) if given <= change.last_judgement]
        # The first subject speaks for a doubt that the row came in with.
        each.append(amended(later, stored["unconfirmed"] and pk == subjects[0]))
    return Amended.together(each)
