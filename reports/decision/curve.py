"""Risk against the options' positions, and where it meets the target."""

from collections.abc import Iterator, Mapping, Sequence

from elicitation.text.wording import digits_for, listing, rounded
from reports.blocks import Block, Figure, Point, Section, Table, Text, titled
from reports.charts.axes import Axis
from reports.charts.shapes import Band, Curve, Curves, Key, Style
from reports.decision.options import Options
from reports.numbers import extent, in_full
from reports.panel.reading import axis_label

ANCHOR = "design-curve"
_TOP = "top of the 95% interval"
_CAPTION = "Only the dots were assessed. The curve is interpolated between them, and is never extrapolated."


def _positions(options: Options) -> dict[str, float]:
    """By option, the lowest first. Empty unless they make a curve."""
    placed = {code: position for code in options.changes if (position := options[code].position) is not None}
    if len(set(placed.values())) < 2:
        return {}
    return dict(sorted(placed.items(), key=lambda entry: entry[1]))


def where_mean_meets_target(options: Options) -> str:
    """Empty without a curve or a target, as is `_where_top_meets_target`."""
    crossing = options.decision.crossing
    if crossing is None or not _positions(options):
        return ""
    return _where_it_meets(options, options.mean_name, "mean", crossing.all_mean)


def _where_top_meets_target(options: Options) -> str:
    crossing = options.decision.crossing
    if crossing is None or not _positions(options):
        return ""
    return _where_it_meets(options, _TOP, "high", crossing.all_high)


def _where_it_meets(options: Options, name: str, field: str, crossings: Sequence[float]) -> str:
    positions = _positions(options)
    digits = digits_for(positions.values())
    first, *_, last = map(in_full, positions.values())
    places = list(dict.fromkeys(rounded(each, digits) for each in crossings))
    within = _within_target(options, field, positions)
    if len(places) > 1:
        return f"The {name} meets the target more than once, at positions of about {listing(places, limit=6)}."
    if not places:
        if all(within.values()):
            return f"The {name} is within the target at every position from {first} to {last}."
        if not any(within.values()):
            return f"The {name} is above the target at every position from {first} to {last}."
        return f"The {name} is too large to state at some positions, so where it meets the target is not known."
    opening = f"The {name} meets the target at a position of about {places[0]}"
    higher = [within[code] for code, position in positions.items() if position > max(crossings)]
    lower = [within[code] for code, position in positions.items() if position < min(crossings)]
    if higher and all(higher) and not any(lower):
        return f"{opening}, and is within it from there up to {last}."
    if lower and all(lower) and not any(higher):
        return f"{opening}, and is within it from there down to {first}."
    return f"{opening}."


def _within_target(options: Options, field: str, positions: Mapping[str, float]) -> dict[str, bool]:
    """By the figures that the crossings were found from."""
    target = options.result.panel.target
    values = {code: getattr(options[code].pool(options.decision.pool), field) for code in positions}
    return {code: value is not None and value <= target for code, value in values.items()}


def statement(options: Options) -> Iterator[Point]:
    """Without a recommendation, the headline has told of the mean."""
    sentences = [where_mean_meets_target(options) if options.leaders else "", _where_top_meets_target(options)]
    if any(sentences):
        yield Point("Design curve", " ".join(filter(None, sentences)))


def figure(options: Options) -> Figure | None:
    positions = _positions(options)
    return Figure(_chart(options, positions), _table(options, positions), _CAPTION) if positions else None


def section(options: Options) -> Section | None:
    drawn = figure(options)
    if drawn is None:
        return None
    blocks: list[Block] = [drawn]
    if options.decision.crossing:
        blocks.insert(0, Text(f"{where_mean_meets_target(options)} {_where_top_meets_target(options)}"))
    return Section(ANCHOR, "Risk against position", blocks)


def _chart(options: Options, positions: Mapping[str, float]) -> Curves:
    read = options.words.read
    name = options.mean_name.capitalize()
    x, means, lows, highs = [], [], [], []
    for code, position in positions.items():
        summary = options.summary(code)
        if summary.mean is not None and summary.low is not None and summary.high is not None:
            x.append(position)
            means.append(summary.mean)
            lows.append(summary.low)
            highs.append(summary.high)
    target = read.panel.target
    values = [*means, *lows, *highs, target]
    # The crossings take the logarithm of the risk as linear, so only on this axis do the lines show them.
    log = all(value is None or value > 0 for value in values)
    across = Axis.around("position", positions.values(), log=False)
    curves = [Curve(name, Style.CONSENSUS, x, means), Curve(name, Style.CONSENSUS, x, means, dots=True)]
    keys = [Key(name, Style.CONSENSUS), Key("95% interval", Style.CONSENSUS, "area")]
    if target is not None:
        curves.append(Curve("Target", Style.REFERENCE, [across.low, across.high], [target, target]))
        keys.append(Key("Target", Style.REFERENCE))
    up = Axis.around(axis_label(read.unit, read.panel.scale, log), values, log)
    return Curves(across, up, curves, keys, bands=[Band(Style.CONSENSUS, x, lows, highs)])


def _table(options: Options, positions: Mapping[str, float]) -> Table:
    read = options.words.read
    rows = []
    for code, position in positions.items():
        summary = options.summary(code)
        interval = extent(*read.figures(summary, "low", "high"))
        rows.append([options.full_names[code], in_full(position), options.words.mean_figure(summary), interval])
    head = ["Option", "Position", options.mean_name.capitalize(), "95% interval"]
    return Table(titled("Risk by position", read.unit), head, rows)
