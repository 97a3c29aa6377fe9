"""What moved between two reports, and which judgements moved it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from assessment.engine.bias.results import BiasPanel
from elicitation.fitting.scales import Scale
from elicitation.tables import InputError, Snapshot
from elicitation.tables.formats.writer import as_typed
from elicitation.tables.registry import TABLES
from elicitation.tables.rows import JudgementRow
from elicitation.tables.rows.bias import AssumptionRating
from elicitation.tables.rows.methods import METHODS
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.text.wording import counted, listing, percent, rounded, times
from reports.blocks import Block, Section, Table, Text
from reports.panel.topic import PanelTopic
from reports.report import Report

MAX_ROWS = 50


@dataclass(frozen=True)
class Change:
    before: JudgementRow | None
    after: JudgementRow | None

    @property
    def row(self) -> JudgementRow:
        return next(filter(None, (self.after, self.before)))


def compare(before: Report, after: Report) -> list[Section]:
    if before.snapshot.study.anonymous != after.snapshot.study.anonymous:
        raise InputError.of("Only one of the two is anonymous. Comparing them would link names to letters.")
    old, new = (
        {topic.key: topic for topic in each.topics if isinstance(topic, PanelTopic)} for each in (before, after)
    )
    changes = _changes(before.snapshot, after.snapshot)
    moved = [key for key in new if key in old and _numbers(old[key]) != _numbers(new[key])]
    overview = [f"{counted(len(moved), 'result')} moved, and {counted(len(changes), 'judgement')} changed."]
    for label, here, there in (("New", new, old), ("No longer present", old, new)):
        if only := [topic.code or topic.title for key, topic in here.items() if key not in there]:
            overview.append(f"{label}: {listing(only, limit=20)}.")
    overview += _setup_changes(before.snapshot, after.snapshot)
    sections = [Section("overview", "In short", [Text(line) for line in overview])]
    return sections + [_section(at, old[key], new[key], changes) for at, key in enumerate(moved)]


def _numbers(topic: PanelTopic) -> list[str]:
    pools = (topic.panel.geometric, topic.panel.mixture)
    return [
        *(rounded(getattr(pool, key), 9) for pool in pools for key in ("p5", "p50", "p95", "mean", "above_target")),
        *topic.panel.outliers,
    ]


def _changes(before: Snapshot, after: Snapshot) -> list[Change]:
    old, new = ({(row.table, row.panelist, *row.subject): row for row in each.judgements()} for each in (before, after))
    pairs = (Change(old.get(key), new.get(key)) for key in old | new)
    return [pair for pair in pairs if _said(pair.before) != _said(pair.after)]


def _said(row: JudgementRow | None) -> str:
    if row is None or row.declined:
        return "no answer" if row is None else "passed"
    cells = row.value()
    extra = set(cells) - set(type(row).model_fields)
    return ", ".join(
        f"{column} {as_typed(cells[column])}" for column in row.column_order(extra) if as_typed(cells.get(column))
    )


def _setup_changes(before: Snapshot, after: Snapshot) -> Iterator[str]:
    old, new = before.study.cells(), after.study.cells()
    if keys := [key for key in old | new if old.get(key) != new.get(key)]:
        shown = (
            f"{key} ({as_typed(old.get(key))[:40] or 'none'} → {as_typed(new.get(key))[:40] or 'none'})" for key in keys
        )
        yield f"Settings that changed: {listing(list(shown))}."
    tables = [
        name
        for name, kind in TABLES.items()
        if not issubclass(kind, JudgementRow) and before.rows(kind) != after.rows(kind)
    ]
    if tables:
        yield f"Set-up tables that changed: {listing([name.replace('_', ' ') for name in tables])}."


def _section(at: int, before: PanelTopic, after: PanelTopic, changes: Sequence[Change]) -> Section:
    def column(topic: PanelTopic) -> list[str]:
        read, panel = topic.reading, topic.panel
        chance = panel.geometric.above_target
        return [
            read.number(panel.geometric.p50),
            read.interval(panel.geometric),
            read.number(panel.geometric.mean),
            read.interval(panel.mixture),
            "no target" if chance is None else percent(chance),
            listing(panel.outliers, limit=5) or "none",
        ]

    labels = [
        "Consensus median",
        f"{after.level} interval",
        "Consensus mean",
        "Full spread",
        "Chance above target",
        "Outliers",
    ]
    rows = list(zip(labels, column(before), column(after), strict=True))
    blocks: list[Block] = [
        Table(f"What moved, {after.unit}" if after.unit else "What moved", ["Figure", "Before", "After"], rows)
    ]
    inputs = _inputs(after.snapshot, after.code)
    ranked = sorted(
        ((_effect(before, after, change), change) for change in changes if _bears_on(after, inputs, change.row)),
        key=lambda entry: -entry[0][0],
    )
    if ranked:
        lines = [
            [change.row.panelist, " / ".join(change.row.subject), _said(change.before), _said(change.after), effect]
            for (_, effect), change in ranked[:MAX_ROWS]
        ]
        note = f"The largest {MAX_ROWS} of {len(ranked):,}. " * (len(ranked) > MAX_ROWS)
        note += "The effect is on that panelist’s own result. “Together” marks one that their changes share."
        head = ["Panelist", "Item", "Before", "After", "Effect"]
        blocks.append(Table("Which judgements moved it", head, lines, prose=(1, 2, 3), note=note))
    else:
        blocks.append(Text("No judgement on it changed. The set-up or the settings moved it."))
    return Section(f"moved-{at}", after.title, blocks)


def _inputs(snapshot: Snapshot, code: str) -> set[str]:
    found, pending = set(), [code]
    while pending:
        if (code := pending.pop()) not in found and (question := snapshot.get(Question, code)):
            found.add(code)
            pending += question.inputs()
    return found


def _bears_on(topic: PanelTopic, inputs: set[str], row: JudgementRow) -> bool:
    """`inputs` are the questions that the topic rests on, if it is itself a question."""
    if topic.result == "questions":
        return isinstance(row, Percentiles) and row.question in inputs
    return any(method.key == topic.result and method.rests_on(row) for method in METHODS)


def _effect(before: PanelTopic, after: PanelTopic, change: Change) -> tuple[float, str]:
    """A size to rank by, and its wording."""
    name = change.row.panelist
    old, new = before.panel.panelists.get(name), after.panel.panelists.get(name)
    if old is None or new is None:
        return (math.inf, "joined" if new else "left") if old or new else (0, "not pooled")
    if isinstance(before.panel, BiasPanel) and isinstance(after.panel, BiasPanel):
        size = _bias_term(after.panel, change.row) - _bias_term(before.panel, change.row)
        return abs(size), f"expected risk {times(math.exp(min(size, 700)))}"
    shared = "" if after.code == "".join(change.row.subject) else ", together"
    moves = []
    for label, key in (("median", "p50"), ("95th percentile", "p95"), ("5th percentile", "p5")):
        was, now = getattr(old, key) or 0, getattr(new, key) or 0
        if after.panel.scale is not Scale.LINEAR and was > 0 and now > 0:
            moves.append((abs(math.log(now) - math.log(was)), f"{label} {times(now / was)}{shared}"))
        else:
            moves.append((abs(now - was), f"{label} {'+' * (now >= was)}{rounded(now - was)}{shared}"))
    # The median speaks for the answer, unless a tail moved much more.
    widest = max(moves, key=lambda move: move[0])
    return moves[0] if 3 * moves[0][0] >= widest[0] else widest


def _bias_term(panel: BiasPanel, row: JudgementRow) -> float:
    """This judgement's term in ln of the expected risk. With several contributions it uses the overall sensitivity."""
    member, code = panel.panelists[row.panelist], row.subject[0]
    if isinstance(row, AssumptionRating):
        return math.log(member.assumptions[code].bias_factor or 1) if code in member.assumptions else 0
    effect = member.parameters.get(code)
    return math.log(effect.bias_factor or 1) + math.log(effect.uncertainty_factor or 1) ** 2 / 8 if effect else 0
