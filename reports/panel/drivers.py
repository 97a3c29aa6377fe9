"""What drives a computed result, as one chart of uncertainty and disagreement, and why a dissenter differs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from assessment.engine.panel import Panel
from assessment.engine.panel.results import Driver
from elicitation.fitting.scales import Scale
from elicitation.text.wording import rounded, times
from reports.blocks import Figure, Table
from reports.charts.axes import Axis
from reports.charts.shapes import Key, Stack, Stacks, Style
from reports.panel.reading import PanelReading

ANCHOR = "drivers"
ON_FIRST_PAGE = 5
IN_SECTION = 15
_TABULATED = 100
# Sampled shares are good to about a percentage point, so none is given more finely.
_SMALLEST_SHARE = 0.005
_SMALLEST_REST = 0.02
# On a transformed scale: about 2%.
_SMALLEST_EFFECT = 0.02
_SCALES = {
    Scale.LOG: "the variance of the result’s logarithm",
    Scale.PROBABILITY: "the variance of the result’s log-odds",
    Scale.LINEAR: "the result’s variance",
}
_REST = "Everything else, and inputs acting together"


@dataclass(frozen=True)
class _Shares:
    key: str
    uncertainty: float
    disagreement: float

    @property
    def total(self) -> float:
        return self.uncertainty + self.disagreement


def count(panel: Panel) -> int:
    """How many inputs have a share worth showing."""
    return len(_worth_showing(panel.drivers or {}))


def figure(panel: Panel, describe: Callable[[str], str], most: int) -> Figure | None:
    """`describe` gives an input's own words, from its key. None if no input has a share."""
    shares = _worth_showing(panel.drivers or {})
    if not shares:
        return None
    several = len(panel.panelists) > 1
    shown = shares[:most]
    stacks = [_stack(each, describe(each.key), several) for each in shown]
    rest = 1 - sum(each.total for each in shown)
    if rest >= _SMALLEST_REST:
        stacks.append(Stack(_REST, [(rest, Style.PANELIST)], _share(rest)))
    lowest = min(min(each.disagreement, 0) for each in shown)
    highest = max(sum(max(value, 0) for value, _ in stack.parts) for stack in stacks)
    axis = Axis("share of the variance", 1.02 * lowest, 1.02 * highest, percent=True)
    keys = [Key("Each panelist’s own uncertainty", Style.CONSENSUS, "bar")]
    if several:
        keys.append(Key("Disagreement between panelists", Style.OUTLIER, "bar"))
    table = _table(shares[: most if most == ON_FIRST_PAGE else _TABULATED], describe, several)
    return Figure(Stacks(axis, stacks, keys), table, _caption(panel, shares, shown))


def _worth_showing(drivers: Mapping[str, Driver]) -> list[_Shares]:
    shares = [_Shares(key, each.uncertainty or 0, each.disagreement or 0) for key, each in drivers.items()]
    return [each for each in shares if max(each.uncertainty, abs(each.disagreement)) >= _SMALLEST_SHARE]


def _stack(shares: _Shares, label: str, several: bool) -> Stack:
    parts = [(shares.uncertainty, Style.CONSENSUS)]
    if several:
        parts.append((shares.disagreement, Style.OUTLIER))
    return Stack(label, parts, _share(shares.total))


def _table(shares: list[_Shares], describe: Callable[[str], str], several: bool) -> Table:
    head = ["Input", "Code", "Uncertainty"]
    if several:
        head += ["Disagreement", "Together"]
    rows = []
    for each in shares:
        cells = [
            describe(each.key),
            each.key.partition(":")[2],
            *map(_share, (each.uncertainty, each.disagreement, each.total)),
        ]
        rows.append(cells[: len(head)])
    return Table("Shares of the variance", head, rows, prose=(1,))


def _caption(panel: Panel, shares: list[_Shares], shown: list[_Shares]) -> str:
    if len(panel.panelists) == 1:
        sentences = [f"Shares of {_SCALES[panel.scale]}."]
    else:
        between = _share(panel.between_panelists or 0)
        sentences = [
            f"Shares of {_SCALES[panel.scale]} under the full spread, of which {between} lies between panelists."
        ]
    if any(each.disagreement <= -_SMALLEST_SHARE for each in shown):
        sentences.append("A negative disagreement offsets other differences between them.")
    if sum(each.total for each in shares) > 1.05:
        sentences.append("The shares overlap, so they add up to more than 100%.")
    return " ".join(sentences)


def _share(share: float) -> str:
    if 0 < abs(share) < _SMALLEST_SHARE:
        return "under 1%"
    return f"{share + 0.0:.0%}".replace("-", "−")


def effect(read: PanelReading, shift: float | None) -> str:
    """A move on the transformed scale, such as "×2.5". Empty if it is too small to matter."""
    panel = read.panel
    if shift is None:
        return ""
    if panel.scale is Scale.LINEAR:
        width = (panel.mixture.p95 or 0) - (panel.mixture.p5 or 0)
        if abs(shift) < _SMALLEST_EFFECT * width / 2:
            return ""
        return read.with_unit(f"{'+' if shift > 0 else ''}{rounded(shift, 2)}")
    if abs(shift) < _SMALLEST_EFFECT:
        return ""
    factor = times(float(f"{math.exp(min(shift, 700)):.3g}"))
    return factor if panel.scale is Scale.LOG else f"{factor} on the odds"
