"""Between the database and snapshots."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any, TypedDict, cast
from uuid import UUID, uuid4

from django.db import connection, transaction
from django.db.models import Max, QuerySet

from elicitation.errors import or_not_found
from elicitation.history import note
from elicitation.models import Item, ItemChange, Judgement, Panelist, Study
from elicitation.queries import latest_judgements, study_by_id
from elicitation.tables import Snapshot
from elicitation.tables.amendments import Amended, Amendment, amended
from elicitation.tables.registry import JUDGEMENTS, SETUP
from elicitation.tables.rows import Asked, JudgementRow, Row

_BATCH = 20_000
_LONGEST_AMENDMENT = 5000
_LONGEST_TYPIST = 200
_WHOLE_STUDY = "SELECT pg_advisory_xact_lock(1, %s)"
_ONE_PANELIST = "SELECT pg_advisory_xact_lock_shared(1, %s), pg_advisory_xact_lock(2, %s)"


class StoredJudgement(TypedDict):
    """A `Judgement`'s columns. A study can have 100,000, and a dict is much quicker to fetch than a model."""

    id: int
    panelist_id: int
    panelist__name: str
    table: str
    subject_id: int | None
    second_subject_id: int | None
    round: int
    state: str
    value: dict[str, Any]
    rationale: str
    entered_by: str
    unconfirmed: bool
    amendment: str
    first_given: int | None
    # None unless it is held as late. `Any` spares a check to those who fetch only the held ones.
    late_id: int | Any
    created: datetime


@dataclass(frozen=True, eq=False)
class Setup:
    """A study without its judgements, with the database's id for each row."""

    snapshot: Snapshot
    rows: dict[int, Row]
    # By table and code.
    ids: dict[tuple[str, str], int]
    # By the item's id, oldest first.
    amendments: dict[int, list[Amendment]]
    # A stored judgement never changes, so each is read once. None stands for one that does not count.
    parsed: dict[int, JudgementRow | None] = field(default_factory=dict)

    def table(self, kind: type[Row]) -> dict[int, Row]:
        """One table's rows by their ids, in their order."""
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
        judged_tables: set[str] = set()
        for kind in JUDGEMENTS.values():
            judged_tables.update(kind.refers.values())
        asked: dict[int, Asked] = {}
        for table in judged_tables:
            rows = self.table(SETUP[table])
            told = SETUP[table].as_asked(list(rows.values()), self.snapshot)
            asked.update(zip(rows, told, strict=True))
        return asked

    @property
    def last_amendment(self) -> int:
        """The number of the study's latest amendment, or 0."""
        return max((amendments[-1].number for amendments in self.amendments.values()), default=0)

    def subjects(self, row: JudgementRow) -> list[int]:
        """The ids of the items that a judgement is about."""
        return [self.ids[table, code] for _, table, code in row.references()]

    def judgement(self, panelist: Panelist, row: JudgementRow, withdrawn: bool = False) -> Judgement:
        """The unsaved `Judgement` that stores a row, or that withdraws it."""
        subjects = iter(self.subjects(row))
        if withdrawn:
            state = Judgement.State.WITHDRAWN
        elif row.declined:
            state = Judgement.State.DECLINED
        else:
            state = Judgement.State.ANSWERED
        return Judgement(
            panelist=panelist,
            table=row.table,
            subject_id=next(subjects, None),
            second_subject_id=next(subjects, None),
            round=row.round,
            state=state.value,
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
                if only:
                    cursor.execute(_ONE_PANELIST, [study.pk, only.pk])
                else:
                    cursor.execute(_WHOLE_STUDY, [study.pk])
        # The caller read the study before it had the lock, so it is brought up to date.
        current = _stored_study(study.pk)
        for column in Study._meta.concrete_fields:
            setattr(study, column.attname, getattr(current, column.attname))
        yield


def _stored_study(pk: int) -> Study:
    return or_not_found(study_by_id(pk))


def revise(study: Study, what: str | None) -> None:
    """Call under the lock, after changing the settings, a set-up row or the panel. `what` goes into the history."""
    if what:
        note(study, what)
    study.revision = uuid4()
    study.save()


def setup_of(study: Study) -> Setup:
    """The study's set-up. It is cached by revision, so asking again costs no query."""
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
    panel = _panel_rows(study)
    ids = {(row.table, row.own_code): pk for pk, row in rows.items() if row.own_code}
    amendments: dict[int, list[Amendment]] = {}
    for change in ItemChange.objects.filter(item__study=study):
        amendments.setdefault(change.item_id, []).append(change.amendment)
    return Setup(Snapshot.of(study.info, [*panel, *rows.values()]), rows, ids, amendments)


def _panel_rows(study: Study) -> list[Row]:
    if study.info.anonymous:
        return [panelist.row.model_copy(update={"letter": panelist.letter}) for panelist in study.panel]
    return [panelist.row for panelist in study.panel]


def next_position(study: Study) -> int:
    """The position that puts a new set-up row after all the others."""
    last = study.items.aggregate(last=Max("position"))["last"] or 0
    return last + 1


def stamped(rows: Iterable[JudgementRow], entered_by: str) -> list[JudgementRow]:
    """The rows, saying who typed them."""
    return [row.model_copy(update={"entered_by": entered_by[:_LONGEST_TYPIST]}) for row in rows]


def judgements_of(study: Study) -> QuerySet[Judgement]:
    """Every version of the present panel's judgements, without those that are held as late."""
    return Judgement.objects.filter(panelist__study=study, panelist__removed=False, late=None)


def snapshot_of(study: Study) -> Snapshot:
    """The whole study as it is now."""
    return snapshot_with(study, judgements_of(study))


def snapshot_with(study: Study, judgements: QuerySet[Judgement]) -> Snapshot:
    """The set-up with only these judgements, so a page can be built without other panelists' answers."""
    setup = setup_of(study)
    slots = judgements.order_by().values("panelist", "table", "subject", "second_subject", "round")
    latest = list(slots.annotate(last=Max("id")).values_list("last", flat=True))
    return _snapshot_from(setup, latest)


def own_snapshot(panelist: Panelist) -> Snapshot:
    """The set-up with this panelist's judgements and nobody else's."""
    return _snapshot_from(setup_of(panelist.study), latest_judgements(panelist))


def _snapshot_from(setup: Setup, ids: list[int]) -> Snapshot:
    _parse_unread(setup, ids)
    rows = [setup.parsed[pk] for pk in ids]
    return setup.snapshot.with_judgements(row for row in rows if row is not None)


def _parse_unread(setup: Setup, ids: list[int]) -> None:
    unread = [pk for pk in ids if pk not in setup.parsed]
    for start in range(0, len(unread), _BATCH):
        batch = unread[start : start + _BATCH]
        counting = Judgement.objects.filter(id__in=batch).exclude(state=Judgement.State.WITHDRAWN)
        parsed: dict[int, JudgementRow | None] = dict.fromkeys(batch)
        for stored, row in rows_of(setup, counting):
            parsed[stored["id"]] = row
        # In one step, because other threads share the cache and would take a None for final.
        setup.parsed.update(parsed)


def rows_of(
    setup: Setup, judgements: QuerySet[Judgement], as_given: bool = False
) -> Iterator[tuple[StoredJudgement, JudgementRow]]:
    """Each stored judgement with its row. Those about removed items are passed over.

    A row is read through the later changes to its items, unless it is wanted `as_given`.
    """
    fetched = judgements.values(*StoredJudgement.__annotations__)
    for stored in cast(Iterable[StoredJudgement], fetched):
        kind = JUDGEMENTS[stored["table"]]
        subject_ids = [stored["subject_id"], stored["second_subject_id"]][: len(kind.refers)]
        subjects = [pk for pk in subject_ids if pk is not None and pk in setup.rows]
        if len(subjects) < len(subject_ids):
            continue
        if setup.amendments and stored["state"] == Judgement.State.ANSWERED and not as_given:
            now = _amended(setup, stored, subjects)
        else:
            now = Amended(unconfirmed=stored["unconfirmed"])
        yield stored, _as_row(setup, stored, subjects, now)


def _as_row(setup: Setup, stored: StoredJudgement, subjects: list[int], now: Amended) -> JudgementRow:
    kind = JUDGEMENTS[stored["table"]]
    value = stored["value"] if now.factor == 1 else kind.converted(stored["value"], now.factor)
    codes = {column: setup.rows[pk].own_code for column, pk in zip(kind.refers, subjects, strict=True)}
    amendment = " ".join([stored["amendment"], *now.notes])
    cells = {
        **value,
        **codes,
        "round": stored["round"],
        "rationale": stored["rationale"],
        "entered_by": stored["entered_by"],
        "panelist": stored["panelist__name"],
        "declined": stored["state"] == Judgement.State.DECLINED,
        "unconfirmed": now.unconfirmed or None,
        "amendment": amendment[-_LONGEST_AMENDMENT:],
    }
    return kind.parse(cells)


def _amended(setup: Setup, stored: StoredJudgement, subjects: list[int]) -> Amended:
    given = stored["first_given"] or stored["id"]
    by_subject = []
    for pk in subjects:
        later = [change for change in setup.amendments.get(pk, ()) if given <= change.last_judgement]
        # The first subject speaks for a doubt that the row came in with.
        by_subject.append(amended(later, stored["unconfirmed"] and pk == subjects[0]))
    return Amended.together(by_subject)
