"""A matplotlib figure measured in points from its top left corner, and text that is fitted before it is drawn."""

import io
import re
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from reports.charts.labels import break_at
from reports.documents.fonts import SANS, ems

TEXT = "#1c2430"
MUTED = "#566172"
GRID = "#e3e7ec"
EDGE = "#aab2bd"
# Of text in points, and of a line as a multiple of that.
SIZE = 7.5
LEADING = 1.25
# Left, top, right and bottom.
Box = tuple[float, float, float, float]

# matplotlib's settings and font cache belong to the whole process.
_LOCK = threading.RLock()
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "riskpanel", "font.family": SANS, "text.parse_math": False}


@dataclass(frozen=True)
class Drawing:
    """An SVG image whose labels are still text, so that whatever shows it finds a font for each script."""

    svg: str
    width: float
    height: float


class Canvas:
    """Draw inside `with`, which keeps out other threads and the user's own matplotlib settings."""

    def __init__(self, width: float) -> None:
        self.width = width
        self.transform = Affine2D()

    def __enter__(self) -> "Canvas":
        self._style = matplotlib.style.context(["default", _SETTINGS])
        _LOCK.acquire()
        self._style.__enter__()
        self._figure = Figure(dpi=72, frameon=False)
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._style.__exit__(None, None, None)
        finally:
            _LOCK.release()

    def add(self, artist: Artist, clip: Box | None = None) -> None:
        """Later artists lie on top."""
        artist.set_zorder(1)
        self._figure.add_artist(artist)
        if clip:
            artist.set_clip_box(self.region(clip))

    def region(self, box: Box) -> TransformedBbox:
        return TransformedBbox(Bbox.from_extents(*box), self.transform)

    def line(self, x: Sequence[float], y: Sequence[float], colour: str, clip: Box | None = None, **style: Any) -> None:
        style = {"linewidth": 0.6, "solid_capstyle": "butt", **style}
        self.add(Line2D(x, y, color=colour, transform=self.transform, **style), clip)

    def area(self, x: Sequence[float], y: Sequence[float], clip: Box | None = None, **style: Any) -> None:
        self.add(Polygon(list(zip(x, y, strict=True)), transform=self.transform, **{"linewidth": 0, **style}), clip)

    def box(self, box: Box, **style: Any) -> None:
        left, top, right, bottom = box
        self.area([left, right, right, left], [top, top, bottom, bottom], **style)

    def text(
        self, x: float, y: float, lines: Sequence[str], align: str = "left", size: float = SIZE, colour: str = TEXT
    ) -> None:
        """The lines are centred on `y`."""
        for at, line in enumerate(lines):
            baseline = y + size * (0.35 + LEADING * (at - (len(lines) - 1) / 2))
            self.add(Text(x, baseline, line, color=colour, fontsize=size, ha=align, transform=self.transform))

    def upright_text(self, x: float, y: float, lines: Sequence[str]) -> None:
        for at, line in enumerate(lines):
            style: dict[str, Any] = {"rotation": 90, "rotation_mode": "anchor", "ha": "center", "fontsize": SIZE}
            self.add(Text(x + SIZE * (1 + LEADING * at), y, line, transform=self.transform, color=TEXT, **style))

    def finish(self, height: float) -> Drawing:
        """The drawing, cut off at `height`, which is known only once everything is placed."""
        self.transform.clear().scale(1, -1).translate(0, height)
        self._figure.set_size_inches(self.width / 72, height / 72)
        # Only the metrics come from matplotlib's font, so a character that it lacks is no loss.
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from|Matplotlib currently does not support")
        text = io.StringIO()
        FigureCanvasSVG(self._figure).print_svg(text, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        svg = text.getvalue()
        svg = re.sub(r'<g id="\w+">', "<g>", svg[svg.index("<svg") :])
        return Drawing(re.sub(r"\n\s*", " ", svg), self.width, height)


def width_of(text: str, size: float = SIZE) -> float:
    return ems(text) * size


def fitted(text: str, room: float, max_lines: int = 1, size: float = SIZE) -> list[str]:
    """Wraps text to fit `room`. If it must be cut, the middle goes, because long names often differ at the end."""
    rest = " ".join(filter(None, re.split(r"[ \t\r\n]", text)))
    lines: list[str] = []
    while width_of(rest, size) > room:
        if len(lines) == max_lines - 1:
            head = 0 if lines else _fitting(rest, room * 0.55 - size, size)
            tail = _fitting(rest[::-1], room - width_of(rest[:head] + "…", size), size)
            return [*lines, f"{rest[:head].rstrip()}…{rest[-tail:].lstrip()}"]
        count = break_at(rest, _fitting(rest, room, size))
        lines.append(rest[:count].rstrip())
        rest = rest[count:].lstrip()
    return [*lines, rest]


def _fitting(text: str, room: float, size: float) -> int:
    """How many characters fit in `room`, but at least one."""
    for count, character in enumerate(text):
        room -= width_of(character, size)
        if room < 0:
            return max(count, 1)
    return len(text)
