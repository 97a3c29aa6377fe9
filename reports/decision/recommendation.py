"""The decision in short: its badge, its headline and its key figures."""

from elicitation.tables.rows.decision import AS_IS
from elicitation.text.wording import counted, listing
from reports.blocks import KeyFigure
from reports.decision import curve
from reports.decision.options import Options
from reports.panel.reading import POOLS_IN_WORDS
from reports.panel.verdict import MAX_NAMED, named

_GRAVITY = ("above", "below", "acceptable", "")


def standing(options: Options) -> tuple[str, str]:
    """The badge's words and its region: where the recommendation leaves the result, or else where it is now."""
    as_it_is = options.result.words
    # No option is tested against the F–N lines, so none can clear that verdict.
    if not options.leaders or not options.has_target or as_it_is.verdict.fn_region == "above":
        words = as_it_is.standing()
        if not words:
            return "", ""
        return f"As it is: {words if words.startswith('F–N') else words[0].lower() + words[1:]}", as_it_is.region
    gravest = min(options.leaders, key=lambda code: _GRAVITY.index(options.region(code)))
    if gravest == AS_IS:
        whose = "With no change"
    elif len(options.leaders) > 1:
        whose = "With a joint best option"
    else:
        whose = "With the best option"
    return f"{whose}: {options.mean_name} {options.place(gravest)}", options.region(gravest)


def headline(options: Options) -> str:
    if options.leaders:
        sentences = [_recommendation(options), _outcome(options), _target_is_not_excused(options), _dissent(options)]
    else:
        sentences = [_by_risk_alone(options), curve.where_mean_meets_target(options) or _which_meet_target(options)]
    if options.result.words.verdict.fn_region == "above":
        sentences.append("As it is, the F–N curve is above its intolerable line, and no option was tested against it.")
    return " ".join(filter(None, [_scope(options), *sentences, _pool(options), _not_counted(options)]))


def _scope(options: Options) -> str:
    """It comes first, because "best" and "every option" after it mean only those that were assessed."""
    left_out = options.decision.left_out
    if not left_out:
        return ""
    names = [f"“{options.short_text(code)}”" for code in left_out]
    return f"This leaves out {listing(names, limit=3)}, which could not be assessed."


def _pool(options: Options) -> str:
    if options.decision.pool == options.result.pool:
        return ""
    return f"These figures go by {POOLS_IN_WORDS[options.decision.pool]}."


def _not_counted(options: Options) -> str:
    names = options.decision.not_counted
    if not names:
        return ""
    who = named(names) if len(names) <= MAX_NAMED else counted(len(names), "panelist")
    return f"{who} also judged how well an option works, but that counts only where someone else skipped it."


def _recommendation(options: Options) -> str:
    best, *level = options.leaders
    chance = options.chance_best(best)
    if level:
        return (
            f"No one option is best: {options.listed(options.leaders)} cannot be told apart, at an expected net "
            f"benefit of about {options.net_benefit(best)}."
        )
    if best == AS_IS:
        return (
            f"On costs and benefits it is best to change nothing: every other {options.noun} has an expected net "
            f"benefit below zero, and the chance that changing nothing proves best is {chance}."
        )
    return (
        f"The best option is {options.quoted(best)}: its expected net benefit is {options.net_benefit(best)}, and "
        f"the chance that it proves best is {chance}."
    )


def _outcome(options: Options) -> str:
    """What the best option does to the mean."""
    best = options.leaders[0]
    name = options.mean_name
    subject = options.quoted(best) if len(options.leaders) > 1 else "It"
    before, after = options.mean(AS_IS), options.mean(best)
    if options.has_target:
        after = f"{after}, {options.place(best)}"
    if best == AS_IS:
        return f"As it is, the {name} is {after}."
    if not options.lowers(best) and not options.raises(best):
        return f"{subject} leaves the {name} at {after}."
    verb = "lowers" if options.lowers(best) else "raises"
    if options.mean(best) == before:
        return f"{subject} {verb} the {name} only slightly, to {after}."
    if options.has_target and options.place(AS_IS) != options.place(best):
        before = f"{before}, {options.place(AS_IS)},"
    return f"{subject} {verb} the {name} from {before} to {after}."


def _target_is_not_excused(options: Options) -> str:
    above = [code for code in options.leaders if options.is_above(code)]
    if not above:
        return ""
    sentences = ["A sum of costs and benefits does not excuse a risk above the target."]
    if options.leaders[0] not in above:
        sentences.insert(0, f"With {options.listed(above, 'or')} it is above the target.")
    return " ".join([*sentences, _which_meet_target(options)])


def _dissent(options: Options) -> str:
    """The list of studies shows only the headline, so that must not hide a divided panel."""
    choices = options.decision.best_for
    others = [name for name, code in choices.items() if code not in options.leaders]
    if not others:
        return ""
    who = named(others) if len(others) <= MAX_NAMED else f"{len(others)} of the {len(choices)} panelists"
    return f"{options.own_judgements}, {who} would choose otherwise."


def _which_meet_target(options: Options) -> str:
    if not options.has_target:
        return ""
    within = options.within_target
    if len(within) == len(options.ranked):
        return f"The target is met as it is, and with every {options.noun}."
    if within:
        return f"The target is met with {options.listed(within, 'or')}."
    if at_target := [code for code in options.ranked if options.is_at_target(code)]:
        level = options.listed(at_target, "or")
        return f"No {options.noun} is clearly within the target, but {level} cannot be told from it."
    return f"No {options.noun} meets the target."


def _by_risk_alone(options: Options) -> str:
    name = options.mean_name
    opening = "With no value of harm, the options are compared by risk alone."
    now = options.mean(AS_IS)
    if not options.lowest:
        return f"{opening} None is shown to lower the {name}, which is {now} as it is."
    lowest = options.mean(options.lowest[0])
    return f"{opening} The {name} is {now} as it is, and lowest with {options.listed(options.lowest, 'or')}: {lowest}."


def key_figures(options: Options) -> list[KeyFigure]:
    figures = [_mean_figure(options, AS_IS, f"{options.mean_name.capitalize()} as it is")]
    if not options.leaders:
        if options.lowest:
            figures.append(_mean_figure(options, options.lowest[0], "Lowest with an option"))
        if options.has_target:
            count = len([code for code in options.within_target if code != AS_IS])
            value = f"{count} of {len(options.changes)}"
            figures.append(KeyFigure("Options within the target", value, alert=not options.within_target))
        return figures
    best = options.leaders[0]
    if best != AS_IS:
        label = "With the best option" if len(options.leaders) == 1 else "With a joint best option"
        figures.append(_mean_figure(options, best, label))
        figures.append(KeyFigure("Expected net benefit", options.net_benefit(best), options.names[best]))
    return [*figures, *_agreement(options)]


def _mean_figure(options: Options, code: str, label: str) -> KeyFigure:
    value = options.words.mean_figure(options.summary(code))
    details = [options.words.read.unit, options.place(code) if options.has_target else ""]
    return KeyFigure(label, value, ", ".join(filter(None, details)), alert=options.region(code) == "above")


def _agreement(options: Options) -> list[KeyFigure]:
    choices = options.decision.best_for
    if len(choices) < 2:
        return []
    count = sum(code in options.leaders for code in choices.values())
    detail = "would choose the same" if len(options.leaders) == 1 else "would choose a joint best option"
    value = f"{count} of {counted(len(choices), 'panelist')}"
    return [KeyFigure("Agreement", value, detail, alert=count < len(choices))]


def change(before: Options | None, after: Options | None) -> str:
    """Whether the recommendation changed between two reports. Empty if neither has one."""
    old = before.leaders if before else []
    new = after.leaders if after else []
    if before and old and after and new:
        if set(old) == set(new):
            return f"The recommendation is still {after.listed(new, 'or')}."
        return f"The recommendation changed from {before.listed(old, 'or')} to {after.listed(new, 'or')}."
    if after and new:
        return f"There was no recommendation before. It is now {after.listed(new, 'or')}."
    if before and old:
        return f"The recommendation was {before.listed(old, 'or')}. There is none now."
    return ""
