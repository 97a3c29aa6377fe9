"""What moved between two reports, and which judgements moved it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from elicitation.tables import InputError, Snapshot
from elicitation.tables.formats.cells import as_typed
from elicitation.tables.registry import TABLES
from elicitation.tables.rows import JudgementRow
from elicitation.text.wording import counted, listing, rounded
from reports.blocks import Block, Section, Table, Text, titled
from reports.decision import recommendation
from reports.panel.effects import Effect
from reports.panel.topic import PanelTopic
from reports.report import Report

MAX_ROWS = 50
_LONGEST_SETTING = 40


@dataclass(frozen=True)
class Change:
    """One panelist's judgement on one subject, in each of two reports. One of the two may be missing."""

    before: JudgementRow | None
    after: JudgementRow | None

    @property
    def row(self) -> JudgementRow:
        """Either of them, for who and what it is about."""
        row = self.after or self.before
        assert row
        return row


def compare(before: Report, after: Report) -> list[Section]:
    """An overview, then a section for each pooled result that moved."""
    if before.snapshot.study.anonymous != after.snapshot.study.anonymous:
        raise InputError.of("Only one of the two is anonymous. Comparing them would link names to letters.")
    old = {topic.key: topic for topic in before.panel_topics}
    new = {topic.key: topic for topic in after.panel_topics}
    changes = _changes(before.snapshot, after.snapshot)
    moved = [key for key in new if key in old and _numbers(old[key]) != _numbers(new[key])]

    overview = [f"{counted(len(moved), 'result')} moved, and {counted(len(changes), 'judgement')} changed."]
    if recommended := recommendation.change(before.options, after.options):
        overview.insert(0, recommended)
    if added := _only_in(new, old):
        overview.append(f"New: {added}.")
    if removed := _only_in(old, new):
        overview.append(f"No longer present: {removed}.")
    overview += _setup_changes(before.snapshot, after.snapshot)

    sections = [Section("overview", "In short", [Text(line) for line in overview])]
    for at, key in enumerate(moved):
        blocks = [_what_moved(old[key], new[key]), _what_moved_it(old[key], new[key], changes)]
        sections.append(Section(f"moved-{at}", new[key].title, blocks))
    return sections


def _only_in(topics: dict[str, PanelTopic], others: dict[str, PanelTopic]) -> str:
    return listing([topic.code or topic.title for key, topic in topics.items() if key not in others], limit=20)


def _numbers(topic: PanelTopic) -> list[str]:
    """What must be the same for a result not to have moved. Nine digits leave out rounding error."""
    numbers = []
    for pool in (topic.reading.quoted, topic.panel.geometric, topic.panel.mixture):
        numbers += [rounded(value, 9) for value in (pool.p5, pool.p50, pool.p95, pool.mean, pool.above_target)]
    return [*numbers, *topic.panel.outliers, topic.words.standing()]


def _changes(before: Snapshot, after: Snapshot) -> list[Change]:
    old = _judgements(before)
    new = _judgements(after)
    pairs = (Change(old.get(key), new.get(key)) for key in old | new)
    return [pair for pair in pairs if _said(pair.before) != _said(pair.after)]


def _judgements(snapshot: Snapshot) -> dict[tuple[str, ...], JudgementRow]:
    return {(row.table, row.panelist, *row.subject): row for row in snapshot.judgements()}


def _said(row: JudgementRow | None) -> str:
    if row is None:
        return "no answer"
    if row.declined:
        return "passed"
    cells = row.value()
    extra = set(cells) - set(type(row).model_fields)
    typed = {column: as_typed(cells.get(column)) for column in row.column_order(extra)}
    return ", ".join(f"{column} {text}" for column, text in typed.items() if text)


def _setup_changes(before: Snapshot, after: Snapshot) -> Iterator[str]:
    old = before.study.cells()
    new = after.study.cells()
    settings = []
    for name in old | new:
        if old.get(name) != new.get(name):
            settings.append(f"{name} ({_setting(old.get(name))} → {_setting(new.get(name))})")
    if settings:
        yield f"Settings that changed: {listing(settings)}."
    tables = []
    for name, kind in TABLES.items():
        if not issubclass(kind, JudgementRow) and before.rows(kind) != after.rows(kind):
            tables.append(name.replace("_", " "))
    if tables:
        yield f"Set-up tables that changed: {listing(tables)}."


def _setting(value: object) -> str:
    return as_typed(value)[:_LONGEST_SETTING] or "none"


def _what_moved(before: PanelTopic, after: PanelTopic) -> Table:
    old = _figures(before)
    new = _figures(after)
    rows = list(zip(new, old.values(), new.values(), strict=True))
    return Table(titled("What moved", after.unit), ["Figure", "Before", "After"], rows)


def _figures(topic: PanelTopic) -> dict[str, str]:
    read = topic.reading
    quoted = read.quoted
    return {
        "Pool": read.pool_label(read.pool) if read.pools() else "One panelist",
        "Median": read.figure(quoted, "p50"),
        f"{topic.level} interval": read.interval(quoted),
        "Mean": read.figure(quoted, "mean"),
        "Chance above target": "no target" if quoted.above_target is None else topic.words.chance(),
        "Verdict": topic.words.standing() or "no target",
        "Outliers": listing(topic.panel.outliers, limit=5) or "none",
    }


def _what_moved_it(before: PanelTopic, after: PanelTopic, changes: Sequence[Change]) -> Block:
    effects = [(change, _effect(before, after, change.row)) for change in changes if after.rests_on(change.row)]
    if not effects:
        return Text("No judgement on it changed. The set-up, the weights, a setting or a new version moved it.")
    effects.sort(key=lambda entry: -entry[1].size)
    rows = [
        [change.row.panelist, " / ".join(change.row.subject), _said(change.before), _said(change.after), effect.text]
        for change, effect in effects[:MAX_ROWS]
    ]
    note = "The effect is on that panelist’s own result. “Together” marks one that their changes share."
    if len(effects) > MAX_ROWS:
        note = f"The largest {MAX_ROWS} of {len(effects):,}. {note}"
    head = ["Panelist", "Item", "Before", "After", "Effect"]
    return Table("Which judgements moved it", head, rows, prose=(1, 2, 3), note=note)


def _effect(before: PanelTopic, after: PanelTopic, row: JudgementRow) -> Effect:
    was_pooled = row.panelist in before.panel.panelists
    is_pooled = row.panelist in after.panel.panelists
    if was_pooled and is_pooled:
        return after.effect_of(row, before)
    if is_pooled:
        return Effect(math.inf, "joined")
    if was_pooled:
        return Effect(math.inf, "left")
    return Effect(0, "not pooled")
