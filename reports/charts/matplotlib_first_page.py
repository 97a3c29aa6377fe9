"""What the first page's two charts add to a document's rows: regions, large means and stacked bars."""

from reports.charts.furniture import Ruler, draw_dots, draw_hatched
from reports.charts.regions import MEAN_COLOUR, place_labels, stretches
from reports.charts.shapes import Intervals, Span, Stack
from reports.documents.canvas import MUTED, Canvas, width_of

_NAME_HEIGHT = 12


def name_regions(canvas: Canvas, ruler: Ruler, chart: Intervals, top: float) -> float:
    """Writes each region's name on its own colour, and returns where the plot can start."""
    regions = stretches(chart)
    if not regions:
        return top
    widths = [width_of(each.region.label) + 6 for each in regions]
    middles = [ruler.at_share((each.start + each.end) / 2) for each in regions]
    places = place_labels(middles, widths, min(ruler.start, ruler.end - max(widths)), ruler.end)
    plot_top = top - 4 + _NAME_HEIGHT * (1 + max(place.line for place in places))
    for each, width, place in zip(regions, widths, places, strict=True):
        bottom = plot_top - _NAME_HEIGHT * place.line
        box = (place.middle - width / 2, bottom - _NAME_HEIGHT + 1, place.middle + width / 2, bottom)
        canvas.box(box, color=each.tint.fill)
        canvas.text(place.middle, bottom - 5.5, [each.region.label], "center", colour=each.tint.text)
    return plot_top


def draw_regions(canvas: Canvas, ruler: Ruler, chart: Intervals, top: float, bottom: float) -> None:
    regions = stretches(chart)
    for each in regions:
        canvas.box((ruler.at_share(each.start), top, ruler.at_share(each.end), bottom), color=each.tint.fill)
    for each in regions[1:]:
        canvas.line([ruler.at_share(each.start)] * 2, [top, bottom], MUTED)


def draw_verdict_span(chart: Intervals, canvas: Canvas, ruler: Ruler, span: Span, middle: float) -> None:
    """The first span is the quoted one, and is the boldest."""
    quoted = span is chart.spans[0]
    y = middle - 3
    if span.low is not None:
        # An end that is too large to state runs to the edge.
        end = ruler.end if span.high is None else ruler.within(span.high)
        canvas.line([ruler.within(span.low), end], [y, y], span.ink.colour, linewidth=3.6 if quoted else 1.8)
    if span.middle is not None and ruler.shows(span.middle):
        draw_dots(canvas, [ruler.place(span.middle)], [y], span.ink, 6.5 if quoted else 5.5)
    for mean in span.means:
        size = 7.5 if quoted else 5.5
        below = y + (2 if quoted else 1) + size / 2
        canvas.line([ruler.within(mean)], [below], MEAN_COLOUR, marker=_mean_marker(ruler, mean), markersize=size)


def _mean_marker(ruler: Ruler, mean: float) -> str:
    """A mean that lies off the axis points that way from its end."""
    if ruler.shows(mean):
        return "^"
    return ">" if mean > ruler.axis.high else "<"


def draw_stack(canvas: Canvas, ruler: Ruler, stack: Stack, y: float) -> None:
    for piece in stack.pieces:
        box = (ruler.within(piece.start), y - 4.5, ruler.within(piece.end), y + 4.5)
        if piece.ink.hatched:
            draw_hatched(canvas, box, piece.ink.colour)
        else:
            canvas.box(box, color=piece.ink.colour)
