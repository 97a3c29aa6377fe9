"""The rest of a decision's first screen, and its warnings."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from elicitation.tables.rows.decision import AS_IS, Option
from reports.blocks import Point
from reports.decision.options import Options
from reports.panel import statements
from reports.panel.reading import POOLS_IN_WORDS
from reports.panel.verdict import MAX_NAMED, named


def as_it_is(options: Options) -> Iterator[Point]:
    """The verdict and the dissent that would lead the report if it had no options."""
    result = options.result
    if result.pool == options.decision.pool:
        yield Point("As it is", result.headline())
    else:
        yield Point(f"As it is, by {POOLS_IN_WORDS[result.pool]}", result.headline())
    for point in statements.dissent(result.words):
        yield replace(point, title="Dissent, as it is") if result.reading.several else point
    if result.pool != options.decision.pool:
        text = (
            f"The verdict as it is quotes {POOLS_IN_WORDS[result.pool]}, which cannot compare options sample by "
            f"sample. All other figures here are those of {POOLS_IN_WORDS[options.decision.pool]}."
        )
        yield Point("Pool", text)


def most_often_best(options: Options) -> Iterator[Point]:
    if not options.leaders:
        return
    best = options.leaders[0]
    commonest = max(options.ranked, key=lambda code: options[code].chance_best or 0)
    if options.chance_best(commonest) != options.chance_best(best):
        text = (
            f"{options.quoted(commonest)} proves best most often, with a chance of {options.chance_best(commonest)} "
            f"against {options.chance_best(best)} for {options.quoted(best)}. The recommendation goes by the "
            f"expected net benefit, which also weighs how much is won or lost: {options.net_benefit(best)} against "
            f"{options.net_benefit(commonest)}."
        )
        yield Point("Most often best", text)


def remaining_risk(options: Options) -> Iterator[Point]:
    """How safe from the target the best option is, and who doubts it."""
    best = options.decision.best
    if best is None or best == AS_IS or not options.has_target:
        return
    words = options.words
    text = f"With {options.quoted(best)}, the chance of exceeding the target is "
    text += f"{words.read.chance(options.summary(best))}."
    members = options[best].panelists
    doubters = [name for name, member in members.items() if words.place(member) == "above the target"]
    if doubters and not options.is_above(best):
        if len(doubters) > MAX_NAMED:
            text += f" {len(doubters)} of the {len(members)} panelists put its {words.mean_name} above the target."
        else:
            text += f" If {named(doubters, 'or')} is right, its {words.mean_name} is above the target."
    yield Point("Remaining risk", text)


def warnings(options: Options) -> list[str]:
    """Those on the result as it is come first, because a short brief keeps only the first few."""
    own = options.result.warnings()
    found = [f"As it is: {warning}" for warning in own]
    found += [_in_own_words(options, note) for note in options.decision.notes]
    codes_by_warning = defaultdict(list)
    for code in options.changes:
        for warning in _on_option(options, code):
            if warning not in own:
                codes_by_warning[warning].append(code)
    found += [f"With {options.listed(codes, 'or')}: {warning}" for warning, codes in codes_by_warning.items()]
    # A design curve is meant to run either side of the risk as it is.
    measures = [code for code in options.changes if options[code].position is None]
    if raising := [code for code in measures if options.raises(code)]:
        found.append(f"The {options.mean_name} rises with {options.listed(raising, 'or')}.")
    if idle := [code for code in measures if options.changes_nothing(code)]:
        found.append(f"The result is the same as it is now with {options.listed(idle, 'or')}.")
    return found


def _on_option(options: Options, code: str) -> list[str]:
    """Any option's notes, and for a recommended one also the doubts about its mean."""
    # Removing the hazard leaves nothing to pool, so the fall back to a linear scale is no cause for a warning.
    removes_it = options.summary(code).low == options.summary(code).high == options.summary(code).mean == 0
    found = [] if removes_it else list(options[code].notes)
    if code in options.leaders and not options.changes_nothing(code):
        found += statements.warnings(options.own_words(code))
    return found


def _in_own_words(options: Options, note: str) -> str:
    """The engine names an option by its code. One that was left out appears nowhere else on the page."""
    for row in options.result.snapshot.rows(Option):
        opening = f"Option {row.code} "
        name = options.result.named(Option.table, row.code)
        if note.startswith(opening) and name != row.code:
            return f"Option {name}, {note.removeprefix(opening)}"
    return note
