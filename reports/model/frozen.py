"""A report's content as named parts to store, and read back from them. A page reads only the parts that it shows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from reports.blocks import Block, Figure, Section, View
from reports.charts.shapes import HeatMap
from reports.model.content import Content
from reports.model.encoding import decode, encode
from reports.model.parts import Brief, Detail, Heading, Manuscript, Overview, Sheet, StudyLayout

OVERVIEW = "overview"


def freeze(content: Content) -> dict[str, bytes]:
    """Every part, by name. The results are not among them, because their run never changes."""
    stored = {
        OVERVIEW: encode(content.overview),
        "appendix": encode(content.appendix()),
        _manuscript_name(paged=True): encode(content.manuscript(paged=True)),
        _manuscript_name(paged=False): encode(content.manuscript(paged=False)),
        "briefs": encode(content.briefs()),
        "digest": encode(content.digest()),
        "panels": encode(content.panels()),
        "characters": encode(content.characters()),
        "study-layout": encode(content.study_layout()),
    }
    for at, finding in enumerate(content.overview.findings):
        usual = content.detail(finding.key, View())
        stored[_topic_name(at)] = encode(usual)
        for view in _other_views(usual):
            sections = content.detail(finding.key, view).sections
            # Null stands for a section that the switches leave as it is.
            changed = [None if new == old else new for new, old in zip(sections, usual.sections, strict=True)]
            stored[_topic_name(at, view)] = encode(changed)
    return stored


class Frozen:
    """Content as it was stored. `read_part` gives a part by its name, and `read_results` the run's results."""

    def __init__(self, read_part: Callable[[str], bytes], read_results: Callable[[], str]) -> None:
        self._read_part = read_part
        self._read_results = read_results

    @cached_property
    def overview(self) -> Overview:
        return self._part(OVERVIEW)

    def detail(self, key: str, view: View) -> Detail:
        at = [finding.key for finding in self.overview.findings].index(key)
        usual: Detail = self._part(_topic_name(at))
        view = _as_stored(view, usual)
        if view == View():
            return usual
        changed = self._part(_topic_name(at, view))
        sections = [new or old for new, old in zip(changed, usual.sections, strict=True)]
        return replace(usual, sections=sections)

    def appendix(self) -> Sequence[Section]:
        return self._part("appendix")

    def manuscript(self, paged: bool) -> Manuscript:
        return self._part(_manuscript_name(paged))

    def briefs(self) -> Sequence[Brief]:
        return self._part("briefs") if self.overview.has_brief else []

    def digest(self) -> Sequence[Heading | Block]:
        return self._part("digest")

    def panels(self) -> Sheet:
        return self._part("panels")

    def characters(self) -> str:
        return self._part("characters")

    def study_layout(self) -> StudyLayout:
        return self._part("study-layout")

    def results_json(self) -> str:
        return self._read_results()

    def _part(self, name: str) -> Any:
        return decode(self._read_part(name))


def _manuscript_name(paged: bool) -> str:
    return "manuscript/paged" if paged else "manuscript/unpaged"


def _topic_name(at: int, view: View | None = None) -> str:
    name = f"topic/{at}"
    if view and view.log is not None:
        name += "/log" if view.log else "/linear"
    if view and view.density:
        name += "/density"
    return name


def _other_views(usual: Detail) -> list[View]:
    """Those that the topic's switches lead to."""
    views = []
    if figure := _figure_with_switch(usual, "axis"):
        views.append(View(log=not _is_log(figure)))
    if _figure_with_switch(usual, "curve"):
        densities = [replace(view, density=True) for view in [View(), *views]]
        views += densities
    return views


def _as_stored(view: View, usual: Detail) -> View:
    """Without the choices that change nothing for this topic."""
    figure = _figure_with_switch(usual, "axis")
    log = view.log if figure and view.log != _is_log(figure) else None
    return View(log, view.density and _figure_with_switch(usual, "curve") is not None)


def _figure_with_switch(detail: Detail, switch: str) -> Figure | None:
    for section in detail.sections:
        for block in section.blocks:
            if isinstance(block, Figure) and switch in block.switches:
                return block
    return None


def _is_log(figure: Figure) -> bool:
    return not isinstance(figure.chart, HeatMap) and figure.chart.axis.log
