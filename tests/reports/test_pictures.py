"""The charts of documents and the HTML file, as a browser lays them out."""

from itertools import combinations

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from lxml import etree

from reports.charts.axes import Axis
from reports.charts.matplotlib import WIDTH, draw
from reports.charts.shapes import Band, Bar, Bars, Curve, Curves, HeatMap, Intervals, Key, Span, Style
from reports.downloads import WRITERS
from tests.browser.conftest import browser  # noqa: F401
from tests.reports.documents import panel, published, report_on

NAMES = [f"Working group for the reliability of piping and vessels of the older design, unit {n}" for n in range(48)]
AXIS = Axis("events per reactor calendar year of operation at full power (log axis)", 1e-15, 1e-3, log=True)
KEYS = [
    Key(NAMES[0], ink, shape) for ink, shape in zip(Style, ("line", "interval", "mean", "area", "bar"), strict=False)
]
X = np.geomspace(1e-16, 1e-2, 40).tolist()
Y = np.linspace(0, 1.2, 40).tolist()
CHARTS = {
    "intervals": Intervals(
        AXIS,
        [Span(name, Style.PANELIST, 1e-20, 1e-9, None, [1e-8, 1e9]) for name in NAMES],
        KEYS,
        (1e-10, 1e-8),
        [(1e-6, Style.REFERENCE)],
    ),
    "bars": Bars(
        AXIS, [Bar(name, Style.OUTLIER, 1e-12, 1e-5, "1.23 × 10⁻¹² to 4.56 × 10⁻⁵") for name in NAMES[:9]], KEYS
    ),
    "curves": Curves(
        AXIS,
        Axis(NAMES[0], 0, 1, percent=True),
        [Curve(name, Style.OUTLIER, X[::at], Y[::at], 20 // at, dots=at > 1) for name in NAMES[:6] for at in (1, 4)],
        KEYS,
        bands=[Band(Style.CONSENSUS, X, [y / 2 for y in Y], Y)],
    ),
    "heat map": HeatMap(NAMES, np.cos(np.subtract.outer(range(48), range(48)) / 9).tolist(), [(x, 1) for x in NAMES]),
    "no rows": Bars(Axis("share", 0, 1), []),
}
BOXES = """() => [...document.querySelectorAll('svg')].map(svg => [svg, ...svg.querySelectorAll('text')].map(
    each => (box => [box.left, box.top, box.right, box.bottom, each.textContent])(each.getBoundingClientRect())))"""


@pytest.fixture
def page(browser):  # noqa: F811
    with browser.new_context() as context:
        yield context.new_page()


@pytest.mark.parametrize("width", [WIDTH, 240])
def test_no_label_overlaps_another_or_is_cut_off(page, width):
    page.set_content("".join(drawing.svg for chart in CHARTS.values() for drawing in draw(chart, width)))
    page.add_style_tag(content="svg { width: 1800px; height: auto; text-rendering: geometricPrecision }")
    drawings = page.evaluate(BOXES)
    assert len(drawings) > len(CHARTS)
    for frame, *labels in drawings:
        for left, top, right, bottom, text in labels:
            assert min(left - frame[0], top - frame[1], frame[2] - right, frame[3] - bottom) > -1, text
        for one, other in combinations(labels, 2):
            shared = [min(one[at + 2], other[at + 2]) - max(one[at], other[at]) for at in (0, 1)]
            assert min(shared) < 1, (one, other)


def test_rows_run_on_over_pages_and_long_names_stay_distinct():
    drawings = draw(CHARTS["intervals"], 240)
    assert max(drawing.height for drawing in drawings) < 680
    labels = [text for drawing in drawings for text in etree.fromstring(drawing.svg).itertext()]
    assert [int(label.split()[-1]) for label in labels if label.startswith("…")] == list(range(48))


def test_a_value_is_drawn_at_its_tick():
    (drawing,) = draw(Intervals(Axis("x", 0.5, 2000, log=True), [Span("A", Style.PANELIST, 1, 100, 1000)]))
    root = etree.fromstring(drawing.svg)
    (tick,), (median,) = root.xpath("//*[text()='100']/@x"), root.xpath("//*[local-name()='use']/@x")
    assert float(median) == pytest.approx(float(tick), abs=0.01)


def test_curves_are_clipped_to_a_box_that_shows_them():
    (drawing,) = draw(CHARTS["curves"])
    sizes = etree.fromstring(drawing.svg).xpath("//*[local-name()='clipPath']/*/@*[name()='width' or name()='height']")
    assert min(map(float, sizes)) > 100


@pytest.mark.parametrize("name", ["air-traffic", "long names"])
def test_the_html_file_passes_axe_and_fits_a_phone(page, name):
    report = published(name) if name == "air-traffic" else report_on(panel([*NAMES[:3], "W" * 60], rationale="Why"))
    page.set_content(WRITERS[".html"](report).decode())
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert Axe().run(page).response["violations"] == []
