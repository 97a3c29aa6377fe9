"""What an auditor needs: the method, the settings, the inputs and how to reproduce the numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from assessment.engine.assess import METHODS as COMPUTED
from elicitation.fitting import classes
from elicitation.tables.formats.writer import as_typed, sheet_of
from elicitation.tables.registry import JUDGEMENTS, SETUP
from elicitation.tables.rows import JudgementRow, MethodTables, Record, Row
from elicitation.tables.rows.overrides import Override
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.settings import StudyInfo
from elicitation.text.wording import counted, ordinal
from reports.blocks import Block, Points, Section, Table, Text
from reports.methods.all import METHODS
from reports.numbers import in_full
from reports.panel.pooling import POOLING
from reports.report import Report

# A set-up table is cut at whichever comes first. Judgements are never cut.
MAX_ROWS, MAX_CELLS = 500, 4000
# A letter would tell readers whose answers they saw between rounds.
_WITHHELD = {"questions": {"realization"}, "panelists": {"email", "letter"}}
_NAMES_ONLY = "model_files"
# The run's own samples and seed are given with its hash, and may differ from the study's.
_NOT_SETTINGS = {"title", "purpose", "origin", "format", "samples", "seed"}
_HEADINGS = {"entered_by": "Typed by", "declined": "Outside expertise", "levels": "Percentiles", "dependence": "Inputs"}


def appendix(report: Report) -> list[Section]:
    sections = [
        Section("method", "Method", _method(report)),
        Section("settings", "Scales and settings", _settings(report)),
        Section("set-up", "Set-up", list(_setup(report))),
        Section("judgements", "Judgements", _judgements(report)),
        Section("overrides", "Overrides", _overrides(report)),
        Section("reproduce", "Reproducing this report", _provenance(report)),
    ]
    return [section for section in sections if section.blocks]


def shown_columns(kind: type[Row]) -> list[str]:
    """The declared columns of a table that a reader may see."""
    if kind.table == _NAMES_ONLY:
        return list(kind.key_columns)
    return [column for column in kind.model_fields if column not in _WITHHELD.get(kind.table, ())]


def _has(report: Report, *sections: str) -> bool:
    return any(getattr(report.results, section, None) for section in sections)


def _methods_used(report: Report) -> list[MethodTables]:
    return [method.tables for method in COMPUTED if _has(report, *method.sections)]


def _has_pools(report: Report) -> bool:
    return any(method.pooled and _has(report, method.key) for method in _methods_used(report))


def _matters(report: Report, setting: str) -> bool:
    """A setting that no method claims is for all of them."""
    if any(setting in method.settings for method in _methods_used(report)):
        return True
    return not any(setting in method.tables.settings for method in COMPUTED)


def _method(report: Report) -> list[Block]:
    described = {section: point for method in METHODS for section, point in method.descriptions.items()}
    sections = [section for method in COMPUTED for section in method.sections]
    points = [described[section] for section in sections if section in described and _has(report, section)]
    if _has_pools(report):
        points.append(POOLING)
    purpose = report.snapshot.study.purpose
    blocks: list[Block] = [Text(f"Purpose of the study: {purpose}")] if purpose else []
    return [*blocks, *([Points(points)] if points else [])]


def _settings(report: Report) -> list[Block]:
    rows = []
    for name, value in report.snapshot.study.cells().items():
        if name not in _NOT_SETTINGS and value != "" and _matters(report, name):
            label = _heading(StudyInfo, name)
            rows.append([f"Probability class {label}" if name.startswith("probability_") else label, _cell(value)])
    blocks: list[Block] = [Table("Settings", ["Setting", "Value"], rows, prose=(1,))]
    if _has(report, "bias", "simulation"):
        columns = (classes.FACTORS.modes, classes.FACTORS.edges, classes.SENSITIVITIES.modes)
        scale = [
            [name, *map(in_full, values)]
            for name, *values in zip(classes.NAMES, *columns, classes.SENSITIVITIES.edges, strict=True)
        ]
        note = (
            "A class stands for its value, and a number falls in the last class whose lower edge it reaches. "
            "+ means that reality is higher than the model, and − that it is lower. "
            "The probability classes among the settings are not from the source papers."
        )
        head = ["Class", "Factor", "Factor from", "Sensitivity", "Sensitivity from"]
        blocks.append(Table("Classes of bias, uncertainty, effect and sensitivity", head, scale, note=note))
    return blocks


def _setup(report: Report) -> Iterator[Block]:
    kinds: list[type[Row]] = [PanelistRow, *SETUP.values()]
    for kind in kinds:
        if (rows := report.snapshot.rows(kind)) and kind is not Override:
            most = min(MAX_ROWS, max(10, MAX_CELLS // max(len(rows[0].cells()), 1)))
            table = _table(kind, rows[:most])
            if len(rows) > most:
                note = f"The first {most:,} of {counted(len(rows), kind.noun)}. The study’s download holds them all."
                table = replace(table, note=note)
            yield table if len(table.head) > 1 else _run_on(table)


def _run_on(table: Table) -> Text:
    return Text(f"{table.title}: {'; '.join(cell for (cell,) in table.rows)}. {table.note}".strip())


def _judgements(report: Report) -> list[Block]:
    tables = [_table(kind, rows) for kind in JUDGEMENTS.values() if (rows := report.snapshot.rows(kind))]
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
    """Without the columns that are withheld, or that no row fills."""
    allowed = shown_columns(kind)
    names, *lines = sheet_of(kind, rows)
    columns: dict[str, Sequence[Any]] = {}
    for name, cells in zip(names, zip(*lines, strict=True), strict=True):
        if name == "declined":
            cells = tuple(cell or None for cell in cells)
        if (name in allowed or name not in kind.model_fields) and any(cell not in (None, "", []) for cell in cells):
            columns[name] = cells
    if kind is Question:  # most of its options concern only some ways of asking
        used = {"levels", *["dependence"] * ("formula" in columns)}
        used |= {name for row in rows for name in row.model_dump(exclude_defaults=True)}
        columns = {name: cells for name, cells in columns.items() if name in used}
    if issubclass(kind, JudgementRow):
        columns = {name: columns[name] for name in (*kind.refers, "panelist", "round", *columns) if name in columns}
    prose = [at for at, cells in enumerate(columns.values()) if any(isinstance(cell, str | list) for cell in cells)]
    prose += [at for at, name in enumerate(columns) if name == "round"]
    text = [[_cell(cell) for cell in line] for line in zip(*columns.values(), strict=True)]
    return Table(_words(kind.table), [_heading(kind, name) for name in columns], text, prose)


def _cell(value: Any) -> str:
    return in_full(value) if type(value) in (int, float) else as_typed(value)


def _heading(kind: type[Record], column: str) -> str:
    if field := kind.model_fields.get(column):
        return _HEADINGS.get(column) or field.title or _words(column)
    return ordinal(float(column[1:])) if kind is Percentiles else column


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()
