"""Whose judgements a comparison of options rests on, where that is not everyone's of everything."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from statistics import fmean

from assessment.engine.panel.inputs import Input, StatedInput
from elicitation.tables.rows import AGREED
from elicitation.text.wording import listing, rounded


def skipped(inputs: Iterable[Input], names: Collection[str]) -> dict[str, list[str]]:
    """By input that the panel judged: those of these panelists who did not."""
    found = {}
    for each in inputs:
        skippers = [name for name in names if name not in each.judged_by]
        if each.judged_by and skippers:
            found[each.key] = skippers
    return found


def outsiders(asked: StatedInput, names: Collection[str]) -> list[str]:
    """Those who answered an option's question, but are not in the lead result's panel."""
    return [name for name in asked.judged_by if name != AGREED and name not in names]


def notes_on_outsiders(
    asked: Mapping[str, StatedInput], names: Collection[str], shares: Mapping[str, float]
) -> Iterator[str]:
    for code, each in asked.items():
        if others := outsiders(each, names):
            theirs = fmean(each.mean(name) for name in others)
            used = sum(share * each.mean(name) for name, share in shares.items())
            yield (
                f"{listing(others, limit=8)} judged {code} but none of the result’s own inputs, so that counts only "
                f"where someone else skipped {code}. By their judgement its mean is {rounded(theirs, 2)}, against "
                f"{rounded(used, 2)} as used here. It will count in full once they have judged one of those inputs."
            )
