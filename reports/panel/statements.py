"""The rest of the verdict: what a reader needs beside the headline, and what should make them doubt it."""

from collections.abc import Iterator

from assessment.engine.panel import Summary
from assessment.engine.panel.outliers import MIN_PANELISTS
from assessment.engine.panel.verdict import own_chance, region_of
from elicitation.fitting.scales import Scale
from elicitation.tables.rows import AGREED
from elicitation.text.wording import percent
from reports.blocks import Point
from reports.panel.pools import source_of_weights
from reports.panel.reading import POOLS_IN_WORDS
from reports.panel.verdict import MAX_NAMED, VerdictWords, are_outliers, named

# A sampling error above this share of a mean is worth a warning.
_ROUGH_MEAN = 0.1
# Chances that differ by less than this are the same to a reader.
_SAME_CHANCE = 0.0005


def mean_and_chance(words: VerdictWords) -> Iterator[Point]:
    """Explains a mean and a chance of exceeding the target that point different ways."""
    verdict = words.verdict
    if verdict.above_target is None or words.panel.has_no_mean or words.too_close(words.read.quoted):
        return
    if verdict.region == "above" and verdict.above_target < 0.5 - _SAME_CHANCE:
        text = (
            f"The true value is more likely within the target than above it. But if it is above, it may be far above, "
            f"and that lifts the {words.mean_name} over the target. The verdict goes by the {words.mean_name}."
        )
        yield Point("Mean and chance", text)
    elif verdict.region != "above" and verdict.above_target > 0.5 + _SAME_CHANCE:
        text = (
            f"The true value is more likely above the target than within it, although the low outcomes pull the "
            f"{words.mean_name} under the target. The verdict goes by the {words.mean_name}, so weigh this chance too."
        )
        yield Point("Mean and chance", text)


def least_favourable(words: VerdictWords) -> Iterator[Point]:
    name = words.verdict.least_favourable
    panel = words.panel
    if name is None or not words.read.several:
        return
    own = panel.panelists[name]
    if len({(words.chance(each), words.mean(member)) for each, member in panel.panelists.items()}) == 1:
        who = "Each of those who are pooled" if panel.left_out else "Each panelist"
        yield Point(
            "Least favourable", f"{who} puts the chance at {words.chance(name)}, with the same {words.mean_name}."
        )
        return
    text = f"By the judgements of {named([name])} alone, the chance of exceeding the target is {words.chance(name)}."
    if not panel.has_no_mean:
        text += f" The {words.mean_name} is then {words.mean(own)}, {words.place(own)}."
    if equals := _with_same_chance(words, name):
        text += f" The chance is as high for {named(equals)}."
    yield Point("Least favourable", text)


def _with_same_chance(words: VerdictWords, name: str) -> list[str]:
    highest = own_chance(words.panel, name) or 0
    if highest < 2 * _SAME_CHANCE:
        return []
    others = [other for other in words.panel.panelists if other != name]
    return [other for other in others if highest - (own_chance(words.panel, other) or 0) < _SAME_CHANCE]


def dissent(words: VerdictWords) -> Iterator[Point]:
    """What the result is without the outliers, and what it is if they are right."""
    panel = words.panel
    count = len(panel.panelists)
    if count == 1:
        (name,) = panel.panelists
        if name == AGREED:
            yield Point("One answer", "This is the group’s agreed answer. No panelist’s own answer is recorded.")
        elif not panel.agreed:
            yield Point("One panelist", f"This rests on the judgements of {named([name])} alone.")
    elif not panel.outliers:
        yield Point("Dissent", _without_outliers(words))
    else:
        yield Point(
            "Dissent", " ".join([_who_dissents(words), _if_outliers_are_wrong(words), *_if_right(words)]).strip()
        )


def _without_outliers(words: VerdictWords) -> str:
    panel = words.panel
    count = len(panel.panelists)
    if panel.no_consensus:
        return " ".join(
            ["The two panelists’ 90% intervals do not overlap.", *_each_if_right(words, list(panel.panelists))]
        )
    if count < MIN_PANELISTS:
        text = "The two panelists’ 90% intervals overlap."
    elif panel.dissent:
        text = f"The facilitator counts none of the {count} panelists as an outlier."
    else:
        text = f"None of the {count} panelists is an outlier."
    if opposed := words.on_other_side():
        return f"{text} Even so, {len(opposed)} of them would give the other verdict: {named(opposed)}."
    return text


def _who_dissents(words: VerdictWords) -> str:
    outliers = words.panel.outliers
    count = len(words.panel.panelists)
    if len(outliers) == count:
        return f"All {count} panelists are outliers, so there is no central view."
    if len(outliers) > MAX_NAMED:
        return f"{len(outliers)} of the {count} panelists are outliers."
    return are_outliers(outliers)


def _if_outliers_are_wrong(words: VerdictWords) -> str:
    central = words.panel.central
    if central is None:
        return ""
    pool = words.read.pool
    whom = named(words.panel.outliers) if len(words.panel.outliers) == 1 else "them"
    if quoted := central.pool(pool):
        return f"Without {whom}, {_outcome(words, quoted)}."
    return f"In the full spread without {whom}, {_outcome(words, central.mixture)}."


def _if_right(words: VerdictWords) -> list[str]:
    """For the outliers who lie furthest either way."""
    panel = words.panel

    def size(name: str) -> float:
        member = panel.panelists[name]
        value = member.p50 if panel.target is None else member.mean
        return float("inf") if value is None else value

    furthest = [max(panel.outliers, key=size), min(panel.outliers, key=size)]
    sentences = []
    for name in dict.fromkeys(furthest):
        # The figure of the least favourable panelist stands just above.
        if name == words.verdict.least_favourable and not panel.has_no_mean:
            sentences.append(
                f"If {named([name])} is right, the {words.mean_name} is {words.place(panel.panelists[name])}."
            )
        else:
            sentences += _each_if_right(words, [name])
    return sentences


def _each_if_right(words: VerdictWords, names: list[str]) -> list[str]:
    return [f"If {named([name])} is right, {_outcome(words, words.panel.panelists[name])}." for name in names]


def _outcome(words: VerdictWords, summary: Summary) -> str:
    """Such as "the expected risk is 2 per year, above the target"."""
    read = words.read
    if words.panel.target is not None and not words.panel.has_no_mean:
        return f"the {words.mean_name} is {words.mean(summary)}, {words.place(summary)}"
    median, mean = read.figures(summary, "p50", "mean")
    if words.panel.scale is Scale.LOG and not words.panel.has_no_mean:
        return f"the median is {read.with_unit(median)} and the {words.mean_name} {mean}"
    return f"the median is {read.with_unit(median)}"


def pool(words: VerdictWords) -> Iterator[Point]:
    """Which pool is quoted, with the others beside it."""
    read = words.read
    if not read.pools():
        return
    openings = {
        "mixture": "These figures are the full spread, in which every panelist has an equal share.",
        "geometric": "These figures are the panel average, which leaves the panelists’ disagreement out.",
        "weighted": f"These figures pool the panel with {source_of_weights(read)}.",
        "agreed": "These figures are the answer that the group agreed on.",
    }
    sentences = [openings[read.pool]]
    if not read.several:
        (name,) = read.panel.panelists
        if read.pool == "agreed":
            sentences += _each_if_right(words, [name])
        else:
            sentences = [f"These figures are those of {named([name])}."]
    for line in read.pools():
        if line.pool != read.pool:
            interval = f"{read.level}: {read.interval(line.summary)}"
            sentences.append(f"By {POOLS_IN_WORDS[line.pool]}, {_outcome(words, line.summary)} ({interval}).")
    yield Point("Pool", " ".join(sentences))


def warnings(words: VerdictWords) -> Iterator[str]:
    """The limits that could change a reader's conclusion."""
    read = words.read
    if read.panel.has_no_mean:
        yield (
            "The formula divides by something that can be zero, so the result has no mean. The means in the tables "
            "change with the seed: go by the percentiles and the chance. Bounds on the divisor’s question would give "
            "it one."
        )
        return
    if read.panel.dropped_above:
        yield "The samples that were dropped lay above 1. They are the worst outcomes, so these figures are too low."
    yield from _mean_outside_interval(words)
    yield from _rests_on_unstated_tails(words)
    quoted = read.quoted
    error = quoted.sampling_error.mean if quoted.sampling_error else 0
    if error and words.too_close(quoted):
        yield f"The {words.mean_name} is within its sampling error of the target. Run more samples to tell the side."
    elif quoted.mean and error and error > _ROUGH_MEAN * abs(quoted.mean) and read.panel.scale is not Scale.LINEAR:
        yield (
            f"The {words.mean_name} is simulated, with a sampling error of {percent(min(error / quoted.mean, 0.99))}. "
            "Run more samples before relying on it."
        )
    highest = [read.ends(quoted)[1], quoted.mean]
    if read.is_probability and any(value is None or value > 1 for value in highest):
        yield (
            "The result is a probability, yet it reaches above 1. The method multiplies factors, which holds only for "
            f"small probabilities, so the {words.mean_name} and the top of the interval are overstated."
        )


def _mean_outside_interval(words: VerdictWords) -> Iterator[str]:
    read = words.read
    quoted = read.quoted
    low, _ = read.ends(quoted)
    if words.mean_above_interval():
        yield (
            f"The {words.mean_name} lies above its own {read.level} interval, because a small chance of very high "
            "values outweighs all the rest. It rests on a far tail that nobody stated."
        )
    elif low is not None and quoted.mean is not None and quoted.mean < low - 1e-9 * abs(low):
        yield (
            f"The {words.mean_name} lies below its own {read.level} interval, because a small chance of very low "
            "values outweighs all the rest."
        )


def _rests_on_unstated_tails(words: VerdictWords) -> Iterator[str]:
    read = words.read
    lower = read.quoted.mean_lower
    if not read.mean_is_range or lower is None or words.verdict.region != "above":
        return
    if region_of(lower, words.panel) != "above":
        yield (
            f"The verdict rests on tails that nobody stated. If they ended soon after the 95th percentiles, the "
            f"{words.mean_name} would be about {read.with_unit(read.figure(read.quoted, 'mean_lower'))}, within the "
            "target."
        )
