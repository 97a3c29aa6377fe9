"""Each option's risk against the target, and how much it takes away."""

from collections.abc import Sequence

from assessment.engine.decision.results import Spread
from assessment.engine.panel.simulated import STANDARD_ERRORS
from elicitation.tables.rows.decision import AS_IS
from elicitation.text.wording import rounded
from reports.blocks import Block, Figure, Section, Table, titled
from reports.charts.axes import Axis
from reports.charts.shapes import Intervals, Key, Style
from reports.decision.options import Options
from reports.numbers import extent, supported_digits, together
from reports.panel.picture import regions
from reports.panel.reading import POOLS_IN_WORDS, Line, axis_label

ANCHOR = "options"
_ON_FIRST_PAGE = 6


def picture(options: Options) -> Figure:
    """The first row is the one that the badge is about, and the list of studies draws it alone."""
    wanted = [*options.leaders[:1], AS_IS, *options.within_target[:1], *options.lowest[:1], *options.ranked]
    chosen = list(dict.fromkeys(wanted))[:_ON_FIRST_PAGE]
    codes = [code for code in options.ranked if code in chosen]
    sentences = []
    if options.words.read.pools():
        sentences.append(f"The figures are those of {POOLS_IN_WORDS[options.decision.pool]}.")
    if len(codes) < len(options.ranked):
        sentences.append(f"This shows {len(codes) - 1} of the {len(options.changes)} options.")
    return Figure(_chart(options, codes), _in_short(options, codes), " ".join(sentences))


def section(options: Options) -> Section:
    codes = options.ranked
    table = _risks(options, codes)
    blocks: list[Block] = [Figure(_chart(options, codes), table) if len(codes) > _ON_FIRST_PAGE else table]
    return Section(ANCHOR, "The risk with each option", [*blocks, _reductions(options)])


def without_means(options: Options) -> Section:
    """All that can be said of the options if the result has no mean."""
    read = options.words.read
    rows = []
    for code in options.decision.options:
        summary = options[code].pool(options.decision.pool)
        assert summary
        rows.append([options.full_names[code], read.figure(summary, "p50"), read.interval(summary)])
    table = Table(titled("Result", read.unit), ["Option", "Median", f"{read.level} interval"], rows)
    return Section(ANCHOR, "The result with each option", [table])


def _chart(options: Options, codes: Sequence[str]) -> Intervals:
    read = options.words.read
    panel = read.panel
    lines = []
    for code in codes:
        style = Style.CONSENSUS if code in options.leaders else Style.PANELIST
        lines.append(Line(options.names[code], style, options.summary(code)))
    values: list[float | None] = [panel.target, panel.acceptable]
    for line in lines:
        values += [*read.ends(line.summary), line.summary.mean]
    log = options.is_log(values)
    axis = Axis.around(axis_label(read.unit, panel.scale, log), values, log, pad=0.15 if options.has_target else 0.05)
    keys = [
        Key(f"Median and {read.level} interval", Style.PANELIST, "interval"),
        Key(options.mean_name.capitalize(), Style.PANELIST, "mean"),
    ]
    if options.leaders:
        keys.insert(0, Key("Best option" if len(options.leaders) == 1 else "Joint best", Style.CONSENSUS, "interval"))
    marks = []
    if panel.target is not None:
        marks.append((panel.target, Style.REFERENCE))
        keys.append(Key("Target", Style.REFERENCE))
    spans = [read.span(line) for line in lines]
    return Intervals(axis, spans, keys, marks=marks, regions=regions(read, axis), large_means=True)


def _in_short(options: Options, codes: Sequence[str]) -> Table:
    read = options.words.read
    head = ["Option", options.mean_name.capitalize(), f"{read.level} interval"]
    if options.leaders:
        head += ["Expected net benefit", "Chance of proving best"]
    rows = []
    for code in codes:
        summary = options.summary(code)
        row = [options.names[code], options.words.mean_figure(summary), read.interval(summary)]
        if options.leaders:
            row += [options.net_benefit(code), options.chance_best(code)]
        rows.append(row)
    return Table(titled("The options in short", read.unit), head, rows)


def _risks(options: Options, codes: Sequence[str]) -> Table:
    read = options.words.read
    head = ["Option", options.mean_name.capitalize(), "Median", f"{read.level} interval"]
    if options.has_target:
        head += ["Chance above target", "Verdict"]
    rows = []
    for code in codes:
        summary = options.summary(code)
        row = [options.full_names[code], options.words.mean_figure(summary)]
        row += [read.figure(summary, "p50"), read.interval(summary)]
        if options.has_target:
            row += [read.chance(summary), options.place(code).capitalize()]
        rows.append(row)
    return Table(titled("Risk", read.unit), head, rows, prose=(5,) if options.has_target else ())


def _reductions(options: Options) -> Table:
    read = options.words.read
    codes = [code for code in options.ranked if code != AS_IS]
    has_shares = all(options[code].reduction_share for code in codes)
    head = ["Option", "Mean reduction", f"{read.level} interval"]
    if has_shares:
        head += ["Share of the mean", f"{read.level} interval of the share"]
    rows = []
    for code in codes:
        option = options[code]
        error = option.reduction_error
        digits = min(read.digits, supported_digits(option.reduction.mean, error and error / STANDARD_ERRORS))
        mean, *ends = together([option.reduction.mean, *_ends(options, option.reduction)], [digits, 2, 2])
        row = [options.full_names[code], mean, extent(*ends)]
        if has_shares and (share := option.reduction_share):
            row += [_share(share.mean), extent(*map(_share, _ends(options, share)))]
        rows.append(row)
    note = "Every option meets the same samples, so these are intervals of the reduction itself."
    if any((options[code].reduction.low or 0) < 0 or options.raises(code) for code in codes):
        note += " A negative reduction is a rise."
    return Table(titled("Reduction", read.unit), head, rows, note=note)


def _ends(options: Options, spread: Spread) -> list[float | None]:
    return [getattr(spread, key) for key in options.words.read.end_keys]


def _share(share: float | None) -> str:
    """Only a risk that is gone reads as 100%."""
    if share is None:
        return rounded(None)
    if 0.99 < share < 1:
        return "over 99%"
    return f"{rounded(100 * share + 0.0, 2)}%"
