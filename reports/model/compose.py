"""Composes the report model from a run's topics. Nothing else turns results into a report's words."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from elicitation.tables.registry import TABLES
from reports import adopted
from reports.appendix import appendix, shown_columns
from reports.blocks import Block, Section, View
from reports.model import arrange, omissions
from reports.model.brief import briefs
from reports.model.overview import overview_of
from reports.model.parts import Brief, Detail, Heading, Manuscript, Overview, Sheet, StudyLayout
from reports.panel.topic import PanelTopic
from reports.report import Report

_STATISTICS = {
    "p5": "5th percentile",
    "p50": "Median",
    "p95": "95th percentile",
    "low": "95% from",
    "high": "95% to",
    "mean": "Mean",
    "mean_lower": "Mean, log-triangular",
    "mean_truncated": "Truncated mean",
    "above_target": "Chance above target",
}


class Composed:
    """Content in this release's words. Each part is composed when it is asked for, so a page pays only for its own.

    With `remember`, it keeps the appendix and each topic's usual view, which freezing asks for several times.
    """

    def __init__(self, report: Report, remember: bool = False) -> None:
        self.report = report
        self._remember = remember
        self._usual: dict[str, Detail] = {}

    @cached_property
    def overview(self) -> Overview:
        overview = overview_of(self.report)
        left_out = omissions.left_out(self.report.snapshot.study)
        return replace(overview, left_out=left_out, has_brief=overview.lead is not None)

    def detail(self, key: str, view: View) -> Detail:
        if not self._remember or view != View():
            return self._detail(key, view)
        if key not in self._usual:
            self._usual[key] = self._detail(key, view)
        return self._usual[key]

    def _detail(self, key: str, view: View) -> Detail:
        topic = self.report.topic(key)
        if topic is None:
            raise KeyError(key)
        usual = [*topic.also_on_summary, *topic.kept_in_short]
        essential = [*topic.essential, *(section.anchor for section in topic.added_sections)]
        is_lead = all(key != other.key for other in self.overview.other_results)
        own = topic.sections(view)
        sections = [*own[:2], *topic.added_sections, *own[2:]]
        sections = omissions.chosen_sections(self.report.snapshot.study, sections, usual, is_lead, essential)
        sections += adopted.sections(topic)
        anchors = [section.anchor for section in sections]
        on_summary = anchors[:2] + [anchor for anchor in anchors[2:] if anchor in (*topic.also_on_summary, *essential)]
        kept_in_short = [*topic.kept_in_short, *(anchor for anchor in anchors if anchor == adopted.ANCHOR)]
        fits_link_at = topic.fits_link_at
        if fits_link_at and fits_link_at not in anchors:  # its section was left out
            fits_link_at = anchors[0]
        return Detail(sections, on_summary, kept_in_short, topic.overrides_link_at, fits_link_at, essential)

    def appendix(self) -> Sequence[Section]:
        return self._kept_appendix if self._remember else self._appendix()

    @cached_property
    def _kept_appendix(self) -> Sequence[Section]:
        return self._appendix()

    def _appendix(self) -> Sequence[Section]:
        return omissions.chosen_appendix(self.report.snapshot.study, appendix(self.report))

    def briefs(self) -> Sequence[Brief]:
        return briefs(self.overview) if self.overview.has_brief else []

    def manuscript(self, paged: bool) -> Manuscript:
        return arrange.manuscript(self, paged)

    def digest(self) -> Sequence[Heading | Block]:
        return arrange.digest(self)

    def panels(self) -> Sheet:
        rows = []
        for topic in self.report.panel_topics:
            rows += _panel_rows(topic)
        return Sheet(["Section", "Code", "Unit", "Who", "Role", *_STATISTICS.values()], rows)

    def characters(self) -> str:
        snapshot = self.report.snapshot
        texts = [self.results_json(), *map(str, snapshot.study.cells().values())]
        for table, rows in snapshot.tables.items():
            for column in shown_columns(TABLES[table]):
                cells = [getattr(row, column) for row in rows]
                texts += [cell for cell in cells if isinstance(cell, str)]
        unusual = "".join(text for text in texts if not text.isascii())
        return "".join(sorted(set(unusual)))

    def study_layout(self) -> StudyLayout:
        snapshot = self.report.snapshot
        columns = {}
        for table, rows in snapshot.tables.items():
            kind = TABLES[table]
            extra = {column for row in rows for column in row.cells()} - set(kind.model_fields)
            columns[table] = kind.column_order(extra or set(kind.usual_columns))
        return StudyLayout(list(snapshot.study.cells()), columns)

    def results_json(self) -> str:
        return self.report.results.to_json()


def _panel_rows(topic: PanelTopic) -> list[list[str | float | None]]:
    lines = [(line.label, "pool", line.summary) for line in topic.reading.pools()]
    for name, member in topic.panel.panelists.items():
        lines.append((name, "outlier" if name in topic.panel.outliers else "panelist", member))
    rows = []
    for name, role, summary in lines:
        statistics = [getattr(summary, key) for key in _STATISTICS]
        rows.append([topic.result, topic.code, topic.unit, name, role, *statistics])
    return rows
