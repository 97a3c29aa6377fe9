"""Costs against benefits, and how the choice changes with the value of harm."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from assessment.engine.decision.results import HarmValueRange
from elicitation.rounding import TIE
from elicitation.tables.rows.decision import AS_IS
from elicitation.text.wording import exact, rounded
from reports.blocks import Block, Point, Section, Table, Text
from reports.decision.options import Options

ANCHOR = "costs"
HARM_ANCHOR = "value-of-harm"
_MOST_DIGITS = 6


@dataclass(frozen=True)
class _Stretch:
    """The values of harm at which an option has the highest net benefit, and those values in words."""

    values: HarmValueRange
    text: str


def section(options: Options) -> Section | None:
    """None if the study says nothing of money."""
    if not options.leaders and all(options[code].cost is None for code in options.changes):
        return None
    head = ["Option", "Cost", "Cost per unit of harm averted"]
    if options.leaders:
        head += ["Expected net benefit", "Chance of proving best"]
    rows = []
    for code in options.ranked:
        cost = options[code].cost
        row = [options.full_names[code], "Not given" if cost is None else options.money(cost)]
        row.append(_cost_per_harm(options, code))
        if options.leaders:
            row += [options.net_benefit(code), options.chance_best(code)]
        rows.append(row)
    note = "Where options tie in a sample, the one that the study lists first counts." if options.leaders[1:] else ""
    table = Table("What each option costs and averts", head, rows, note=note)
    return Section(ANCHOR, "Costs and benefits", [table, Text(_assumptions(options))])


def _cost_per_harm(options: Options, code: str) -> str:
    option = options[code]
    if code == AS_IS:
        return ""
    if not options.lowers(code):
        return "None averted" if options.raises(code) or options.changes_nothing(code) else "None shown to be averted"
    if option.cost_per_harm is None or option.reduction.mean is None:
        return "No cost"
    if option.cost_per_harm < 0:
        return "Saves money"
    error = option.cost_per_harm * (option.reduction_error or 0) / option.reduction.mean
    return options.money(option.cost_per_harm, error=error)


def _assumptions(options: Options) -> str:
    study = options.result.snapshot.study
    sentences = []
    if study.harm_value:
        sentences.append(f"Averting one unit of harm is valued at {options.money(study.harm_value, _MOST_DIGITS)}.")
    if not study.years:
        sentences.append("The study gives no number of years, so the reduction counts for one year.")
    else:
        sentences.append(f"The reduction counts for {exact(study.years)} {'year' if study.years == 1 else 'years'}.")
    if study.discount_rate:
        rate, years = rounded(100 * study.discount_rate, 4), rounded(options.decision.annuity)
        sentences.append(f"Discounted at {rate}% a year, that is {years} times the yearly reduction.")
    if study.disproportion not in (None, 1):
        sentences.append(
            f"Benefits are multiplied by a disproportion factor of {rounded(study.disproportion, _MOST_DIGITS)}, which "
            "the cost per unit of harm averted leaves out."
        )
    return " ".join(sentences)


def statement(options: Options) -> Iterator[Point]:
    """How far the value of harm could move before the recommendation does."""
    if len(options.leaders) != 1:
        return
    best = options.quoted(options.leaders[0])
    stretches = _stretches(options)
    value = options.money(options.result.snapshot.study.harm_value, _MOST_DIGITS)
    if len(stretches) < 2:
        yield Point("Value of harm", f"{best} is best at any value of harm. The study uses {value}.")
        return
    for each in stretches:
        if each.values.option == options.leaders[0]:
            yield Point("Value of harm", f"{best} is best at a value of harm {each.text}. The study uses {value}.")


def harm_section(options: Options) -> Section | None:
    """None unless the choice does change."""
    stretches = _stretches(options)
    if len(stretches) < 2:
        return None
    rows = [[each.text[0].upper() + each.text[1:], options.full_names[each.values.option]] for each in stretches]
    head = ["Value of harm", "Highest expected net benefit"]
    blocks: list[Block] = [Table("The choice by the value of harm", head, rows, prose=(1,))]
    if above := [each.values.option for each in stretches if options.is_above(each.values.option)]:
        name = options.mean_name
        blocks.append(Text(f"Whatever the value, the {name} is above the target with {options.listed(above, 'or')}."))
    return Section(HARM_ANCHOR, "How the choice changes with the value of harm", blocks)


def _stretches(options: Options) -> list[_Stretch]:
    """Without any option that is best only at a single value, where it ties with others."""
    ranges = [each for each in options.decision.by_harm_value if each.high is None or each.high > each.low * (1 + TIE)]
    limits = [_limit(options, lower, upper) for lower, upper in pairwise(ranges)]
    if not limits:
        return [_Stretch(each, "any") for each in ranges]
    texts = [f"below {limits[0]}", *(_between(*pair) for pair in pairwise(limits)), f"above {limits[-1]}"]
    return [_Stretch(each, text) for each, text in zip(ranges, texts, strict=True)]


def _between(low: str, high: str) -> str:
    return f"close to {low}" if low == high else f"from {low} to {high}"


def _limit(options: Options, lower: HarmValueRange, upper: HarmValueRange) -> str:
    """Two figures, or as many as keep it on its own side of the value that the study uses."""
    first, second = options[lower.option], options[upper.option]
    gap = abs((second.reduction.mean or 0) - (first.reduction.mean or 0))
    error = upper.low * ((first.reduction_error or 0) + (second.reduction_error or 0)) / gap if gap else None
    used = options.result.snapshot.study.harm_value
    text = options.money(upper.low, 2, error)
    if used is None or len(options.leaders) > 1:
        return text
    for digits in range(2, _MOST_DIGITS + 1):
        if (getattr(text, "value", upper.low) - used) * (upper.low - used) > 0:
            break
        text = options.money(upper.low, digits)
    return text
