"""An invented first page, so that the tests of its drawing do not depend on how a result is worded."""

from dataclasses import replace

from reports.blocks import Figure, KeyFigure, Point, Table
from reports.charts.axes import Axis
from reports.charts.shapes import Intervals, Key, Region, Span, Stack, Stacks, Style
from reports.model import compose
from reports.numbers import significant

STANDING = "Expected risk above the target, by a narrow margin"
LONG_LABEL = "How often does the standby cooling-water pump fail to start on demand after thirty days idle?"
AXIS = Axis("per year (log axis)", 1e-8, 1e-3, log=True)
REGIONS = [
    Region("Broadly acceptable", "acceptable", 1e-8, 1e-7),
    Region("Below the target", "below", 1e-7, 1e-5),
    Region("Above the target", "above", 1e-5, 1e-3),
]
SPANS = [
    Span("Full spread", Style.SPREAD, 1e-7, 1e-6, 1e-4, [2e-5]),
    Span("Panel average", Style.CONSENSUS, 3e-7, 1.5e-6, 2e-5, [4e-6]),
    Span("Without the outliers", Style.PANELIST, 1e-7, 1e-6, 1e-5, [3e-6]),
    Span("Least favourable: E", Style.OUTLIER, 3e-6, 4e-5, None, [0.02]),
]
PICTURE = Figure(
    Intervals(
        AXIS,
        SPANS,
        [Key("Median and 95% interval", Style.PANELIST, "interval"), Key("Mean", Style.PANELIST, "mean")],
        regions=REGIONS,
    ),
    Table("The verdict", ["Who", "Mean"], [[span.label, significant(span.means[0])] for span in SPANS]),
)
SHARES = {LONG_LABEL: (0.4, 0.2), "Loss of <b>off-site</b> power": (0.25, -0.05), "Valve fails": (0.1, 0)}
DRIVERS = Figure(
    Stacks(
        Axis("share of the variance", -0.08, 0.65, percent=True),
        [
            Stack(label, [(own, Style.CONSENSUS), (between, Style.OUTLIER)], f"{own + between:.0%}")
            for label, (own, between) in SHARES.items()
        ],
        [Key("Uncertainty", Style.CONSENSUS, "bar"), Key("Disagreement", Style.OUTLIER, "bar")],
    ),
    Table(
        "Shares of the variance",
        ["Input", "Uncertainty", "Disagreement"],
        [[label, *map(significant, shares)] for label, shares in SHARES.items()],
    ),
)
FIELDS = {
    "standing": STANDING,
    "region": "above",
    "headline": "The expected risk is twice the target.",
    "key_figures": [KeyFigure("Expected risk", "0.00002", "per year"), KeyFigure("Chance above target", "21%")],
    "picture": PICTURE,
    "statements": [Point("Least favourable", "E puts 80% above the target."), Point("Pool", "The full spread leads.")],
    "drivers_label": "Drivers",
    "drivers_figure": DRIVERS,
    "verdict": "",
    "drivers": [],
}


def invent(monkeypatch, notes=(), **changes):
    """From now on, every finding has these fields."""
    usual = compose.overview_of

    def invented(report):
        overview = usual(report)
        findings = [replace(finding, **FIELDS | changes) for finding in overview.findings]
        return replace(overview, findings=findings, standing=findings[0].standing, notes=[*overview.notes, *notes])

    monkeypatch.setattr(compose, "overview_of", invented)
