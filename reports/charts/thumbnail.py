"""The verdict's picture in small: the quoted pool against the regions."""

from pydantic import BaseModel, Field

from reports.blocks import Figure
from reports.charts.regions import along, stretches
from reports.charts.shapes import Intervals


class Extent(BaseModel):
    start: float
    width: float


class ThumbnailRegion(Extent):
    label: str
    kind: str = Field(description="above, below or acceptable.")


class Thumbnail(BaseModel):
    """Places are percentages of the picture's width. One that lies off the picture is at its edge."""

    label: str = Field(description="The pool that is drawn.")
    regions: list[ThumbnailRegion]
    interval: Extent | None
    median: float | None
    means: list[float]


def thumbnail_of(picture: Figure | None) -> Thumbnail | None:
    """There is none without regions, since an interval alone on no scale would say nothing."""
    chart = picture.chart if picture else None
    if not isinstance(chart, Intervals) or not chart.regions or not chart.spans:
        return None
    span = chart.spans[0]

    def place(value: float) -> float:
        return _percent(along(chart.axis, value))

    regions = []
    for each in stretches(chart):
        start = _percent(each.start)
        width = _percent(each.end - each.start)
        regions.append(ThumbnailRegion(start=start, width=width, label=each.region.label, kind=each.region.kind))
    interval = None
    if span.low is not None:
        # An end that is too large to state runs to the edge.
        end = 100 if span.high is None else place(span.high)
        interval = Extent(start=place(span.low), width=round(end - place(span.low), 1))
    median = None if span.middle is None else place(span.middle)
    means = [place(mean) for mean in span.means]
    return Thumbnail(label=span.label, regions=regions, interval=interval, median=median, means=means)


def _percent(share: float) -> float:
    return round(100 * share, 1)
