"""A finding as the parts of a document."""

from collections.abc import Iterator
from dataclasses import replace

from reports.model.parts import Badge, Finding, KeyFigures, Part, Picture, Remark, Statements


def in_pictures(finding: Finding) -> Iterator[Part]:
    """The verdict, its warnings and its figures. The picture comes before the warnings, so that it is on page 1."""
    if finding.picture is None:
        yield from in_words(finding)
        return
    yield from verdict_of(finding)
    yield Picture("", finding.picture)
    yield from warnings_of(finding)
    # A decision's key figures repeat its headline, and would push the data's origin off the page.
    yield from figures_of(replace(finding, key_figures=[]) if finding.basis_key else finding)


def drivers_of(finding: Finding | None) -> list[Part]:
    if finding is None or finding.drivers_figure is None:
        return []
    return [Picture(finding.drivers_label, finding.drivers_figure)]


def in_words(finding: Finding) -> Iterator[Part]:
    yield from verdict_of(finding)
    yield from figures_of(finding)
    yield from warnings_of(finding)


def verdict_of(finding: Finding) -> Iterator[Part]:
    if finding.standing:
        yield Badge(finding.standing, finding.region)
    yield Remark("headline", "", finding.headline)


def figures_of(finding: Finding) -> Iterator[Part]:
    if finding.key_figures:
        yield KeyFigures(finding.key_figures)
    if finding.statements:
        yield Statements(finding.statements)
    if finding.verdict:
        yield Remark("plain", finding.verdict_label, finding.verdict)
    if finding.drivers:
        yield Remark("plain", f"{finding.drivers_label}:", "; ".join(finding.drivers) + ".")


def warnings_of(finding: Finding) -> Iterator[Part]:
    yield from map(warning, finding.warnings)


def warning(text: str) -> Remark:
    return Remark("warning", "Warning.", text)


def with_standing(finding: Finding) -> str:
    """The headline, for where there is no badge."""
    return f"{finding.standing}. {finding.headline}" if finding.standing else finding.headline
