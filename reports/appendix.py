"""What an auditor needs: the method, the settings, the inputs and how to reproduce the numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from assessment.engine.assess import METHODS as COMPUTED
from elicitation.tables.formats.cells import as_typed
from elicitation.tables.formats.writer import sheet_of
from elicitation.tables.registry import JUDGEMENTS, SETUP
from elicitation.tables.rows import JudgementRow, Record, Row
from elicitation.tables.rows.overrides import Override
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.settings import StudyInfo
from elicitation.text.wording import counted, ordinal
from reports.blocks import Block, Points, Section, Table, Text
from reports.method import MethodReport
from reports.methods.all import METHODS
from reports.numbers import in_full
from reports.report import Report
from reports.topic import with_blocks

# A set-up table is cut at whichever comes first. Judgements are never cut.
MAX_ROWS = 500
MAX_CELLS = 4000
_MIN_ROWS = 10
# A letter would tell readers whose answers they saw between rounds.
_WITHHELD = {"questions": {"realization"}, "panelists": {"email", "letter"}}
_NAMES_ONLY = "model_files"
# The run's own samples and seed are given with its hash, and may differ from the study's.
_NOT_SETTINGS = {"title", "purpose", "origin", "format", "samples", "seed"}
_HEADINGS = {"entered_by": "Typed by", "declined": "Outside expertise", "levels": "Percentiles", "dependence": "Inputs"}

# A table's cells, by the name of their column.
Columns = dict[str, Sequence[Any]]


def appendix(report: Report) -> list[Section]:
    """The sections that have something to say about this study."""
    return with_blocks(
        Section("method", "Method", _method(report)),
        Section("settings", "Scales and settings", _settings(report)),
        Section("set-up", "Set-up", list(_setup(report))),
        Section("judgements", "Judgements", _judgements(report)),
        Section("overrides", "Overrides", _overrides(report)),
        Section("reproduce", "Reproducing this report", _provenance(report)),
    )


def shown_columns(kind: type[Row]) -> list[str]:
    """The declared columns of a table that a reader may see."""
    if kind.table == _NAMES_ONLY:
        return list(kind.key_columns)
    return [column for column in kind.model_fields if column not in _WITHHELD.get(kind.table, ())]


def _sections_filled(report: Report) -> list[str]:
    """The sections of the results that hold something, in the order in which they were computed."""
    sections = [section for method in COMPUTED for section in method.sections]
    return [section for section in sections if getattr(report.results, section, None)]


def _methods_used(report: Report) -> list[MethodReport]:
    filled = set(_sections_filled(report))
    used = [method.tables for method in COMPUTED if filled.intersection(method.sections)]
    return [method for method in METHODS if method.tables in used]


def _has_pools(report: Report) -> bool:
    filled = _sections_filled(report)
    return any(method.tables.pooled and method.tables.key in filled for method in METHODS)


def _matters(report: Report, setting: str) -> bool:
    """A setting that no method claims is for all of them."""
    if any(setting in method.tables.settings for method in _methods_used(report)):
        return True
    return not any(setting in method.tables.settings for method in METHODS)


def _method(report: Report) -> list[Block]:
    descriptions = report.descriptions
    points = [descriptions[section] for section in _sections_filled(report) if section in descriptions]
    if _has_pools(report):
        points.append(descriptions["pooling"])
    blocks: list[Block] = []
    if purpose := report.snapshot.study.purpose:
        blocks.append(Text(f"Purpose of the study: {purpose}"))
    if points:
        blocks.append(Points(points))
    return blocks


def _settings(report: Report) -> list[Block]:
    rows = []
    for name, value in report.snapshot.study.cells().items():
        if name not in _NOT_SETTINGS and value != "" and _matters(report, name):
            rows.append([_setting_label(name), _cell(value)])
    blocks: list[Block] = [Table("Settings", ["Setting", "Value"], rows, prose=(1,))]
    for method in _methods_used(report):
        blocks += [scale for scale in method.scales if scale not in blocks]
    return blocks


def _setting_label(name: str) -> str:
    title = _heading(StudyInfo, name)
    for method in METHODS:
        if name in method.setting_prefixes:
            return f"{method.setting_prefixes[name]} {title}"
    return title


def _setup(report: Report) -> Iterator[Block]:
    kinds: list[type[Row]] = [PanelistRow, *SETUP.values()]
    for kind in kinds:
        rows = report.snapshot.rows(kind)
        # Overrides have a section of their own.
        if rows and kind is not Override:
            table = _cut_table(kind, rows)
            yield table if len(table.head) > 1 else _run_on(table)


def _cut_table(kind: type[Row], rows: Sequence[Row]) -> Table:
    width = max(len(rows[0].cells()), 1)
    limit = min(MAX_ROWS, max(_MIN_ROWS, MAX_CELLS // width))
    table = _table(kind, rows[:limit])
    if len(rows) <= limit:
        return table
    note = f"The first {limit:,} of {counted(len(rows), kind.noun)}. The study’s download holds them all."
    return replace(table, note=note)


def _run_on(table: Table) -> Text:
    """A table of one column, as a sentence."""
    return Text(f"{table.title}: {'; '.join(cell for (cell,) in table.rows)}. {table.note}".strip())


def _judgements(report: Report) -> list[Block]:
    tables = []
    for kind in JUDGEMENTS.values():
        if rows := report.snapshot.rows(kind):
            tables.append(_table(kind, rows))
    said = (
        "Every judgement, from every round. A panelist’s last answer on a subject is the one that counts. "
        "Rationales, and who typed an answer for a panelist, are shown wherever they were recorded."
    )
    return [Text(said), *tables] if tables else []


def _overrides(report: Report) -> list[Block]:
    if rows := report.snapshot.rows(Override):
        return [_table(Override, rows)]
    return [Text("The facilitator did not override the outlier rule.")] if _has_pools(report) else []


def _provenance(report: Report) -> list[Block]:
    results = report.results
    rows = [
        ["SHA-256 of the inputs", results.snapshot_sha256],
        ["Seed", in_full(results.seed)],
        ["Samples, where simulated", in_full(results.samples)],
        ["Riskpanel version", results.version],
    ]
    command = f"riskpanel assess STUDY --samples {results.samples} --seed {results.seed} --json"
    return [
        Table("The run", ["Item", "Value"], rows, prose=(1,)),
        Text(f"With the study’s download as STUDY, this command gives the same numbers:\n{command}"),
    ]


def _table(kind: type[Row], rows: Sequence[Row]) -> Table:
    columns = _filled_columns(kind, rows)
    if kind is Question:
        columns = _without_unused_options(columns, rows)
    if issubclass(kind, JudgementRow):
        order = [*kind.refers, "panelist", "round", *columns]
        columns = {name: columns[name] for name in order if name in columns}
    prose = []
    for at, (name, cells) in enumerate(columns.items()):
        if name == "round" or any(isinstance(cell, str | list) for cell in cells):
            prose.append(at)
    head = [_heading(kind, name) for name in columns]
    lines = [[_cell(cell) for cell in line] for line in zip(*columns.values(), strict=True)]
    return Table(_words(kind.table), head, lines, prose)


def _filled_columns(kind: type[Row], rows: Sequence[Row]) -> Columns:
    """Without the columns that are withheld, or that no row fills."""
    withheld = kind.model_fields.keys() - shown_columns(kind)
    names, *lines = sheet_of(kind, rows)
    columns: Columns = {}
    for at, name in enumerate(names):
        cells = [line[at] for line in lines]
        if name == "declined":
            # Only those who declined are marked.
            cells = [cell or None for cell in cells]
        if name not in withheld and any(cell not in (None, "", []) for cell in cells):
            columns[name] = cells
    return columns


def _without_unused_options(columns: Columns, questions: Sequence[Row]) -> Columns:
    """Most of a question's options concern only some ways of asking, so their defaults would mislead."""
    used = {"levels"}
    if "formula" in columns:
        used.add("dependence")
    for question in questions:
        used.update(question.model_dump(exclude_defaults=True))
    return {name: cells for name, cells in columns.items() if name in used}


def _cell(value: Any) -> str:
    return in_full(value) if type(value) in (int, float) else as_typed(value)


def _heading(kind: type[Record], column: str) -> str:
    if field := kind.model_fields.get(column):
        return _HEADINGS.get(column) or field.title or _words(column)
    return ordinal(float(column[1:])) if kind is Percentiles else column


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()
