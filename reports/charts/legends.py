"""A chart's keys, in the shapes in which that chart draws what they name."""

from dataclasses import replace

from reports.charts.shapes import Chart, Intervals, Key, Stacks, Style


def legend_of(chart: Chart) -> list[Key]:
    return [_as_drawn(key, chart) for key in chart.keys]


def _as_drawn(key: Key, chart: Chart) -> Key:
    # In a verdict the mean decides, so it is one large dark triangle.
    if isinstance(chart, Intervals) and chart.is_verdict and key.shape == "mean":
        return replace(key, ink=Style.REFERENCE, shape="triangle")
    if isinstance(chart, Stacks) and key.ink.hatched:
        return replace(key, shape="hatched")
    return key
