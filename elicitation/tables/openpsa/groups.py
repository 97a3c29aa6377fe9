"""Reading common-cause groups."""

import math
from collections.abc import Collection

from elicitation.tables.openpsa.document import Element, Findings
from elicitation.tables.openpsa.model import CommonCauseGroup, Expression
from elicitation.tables.openpsa.names import Definition, Names
from elicitation.tables.openpsa.terms import TermReader

MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
MAX_COMBINATIONS = 5000
# A group's parts, sorted. A single <factor> may stand in place of <factors>.
_COMPLETE_PARTS = (["distribution", "factors", "members"], ["distribution", "factor", "members"])


def declare_members(group: Definition, names: Names) -> tuple[str, ...]:
    """A member is a basic event that is defined elsewhere, or else defined by being listed here."""
    members = []
    for part in group.element.body:
        if part.tag != "members":
            continue
        for element in part.body:
            if member := _member(element, group, names):
                members.append(member.name)
    return tuple(members)


def _member(element: Element, group: Definition, names: Names) -> Definition | None:
    if element.tag != "basic-event":
        names.unexpected(element, "a member of a common-cause group", ["basic-event"])
        return None
    names.findings.check_children(element, 0)
    if names.find("event", element.attributes.get("name", ""), group.scope):
        return names.resolve("basic-event", element, group.scope)
    return names.define("basic-event", element, group.scope, group.private)


def read_group(group: Definition, members: tuple[str, ...], terms: TermReader) -> CommonCauseGroup | None:
    """None if it lacks a part or has too few members, which is reported."""
    element = group.element
    findings = terms.findings
    model = findings.choice(element, "model", MODELS)
    if sorted(part.tag for part in element.body) not in _COMPLETE_PARTS:
        findings.add(element.place, f"{group.name} needs one each of <members>, <distribution> and <factors>, only.")
        return None
    if len(members) < 2:
        findings.add(element.place, f"The common-cause group {group.name} needs at least two members.")
        return None
    parts = {part.tag: part for part in element.body}
    expression = terms.expression_in(parts["distribution"], group.scope)
    listed = parts["factors"].body if "factors" in parts else [parts["factor"]]
    factors = {}
    if model and _check_factor_count(len(listed), group, model, findings):
        factors = _factors(listed, group, model, len(members), terms)
    if model != "beta-factor" and _too_many_combinations(len(members), max(factors, default=0)):
        findings.add(
            element.place,
            f"{group.name} can fail in more than {MAX_COMBINATIONS:,} combinations of one size. "
            "Split the group, give fewer levels, or use the beta-factor model.",
        )
    return CommonCauseGroup(*group.heading, model, members, expression, factors)


def _too_many_combinations(size: int, highest_level: int) -> bool:
    levels = range(1, min(highest_level, MAX_COMBINATIONS) + 1)
    return any(math.comb(size, level) > MAX_COMBINATIONS for level in levels)


def _check_factor_count(count: int, group: Definition, model: str, findings: Findings) -> bool:
    if model == "beta-factor" and count != 1:
        findings.add(group.element.place, f"{group.name} has {count} factors. Its model takes one factor.")
        return False
    if count == 0:
        findings.add(group.element.place, f"{group.name} has 0 factors. Its model takes at least one factor.")
        return False
    return True


def _factors(
    elements: list[Element], group: Definition, model: str, size: int, terms: TermReader
) -> dict[int, Expression]:
    """By level. A factor that states no level has the one after the last."""
    findings = terms.findings
    lowest = {"beta-factor": size, "MGL": 2}.get(model, 1)
    factors: dict[int, Expression] = {}
    level = lowest - 1
    for element in elements:
        if element.tag != "factor":
            terms.names.unexpected(element, "a part of <factors>", ["factor"])
            continue
        level = findings.whole_number(element, "level") if "level" in element.attributes else level + 1
        if model == "beta-factor" and level == 2:  # β is also the first Greek letter, whose level is 2
            level = size
        if level in factors or not lowest <= level <= size:
            findings.add(
                element.place,
                f"{group.name} cannot have this factor at level {level}. Give levels {lowest} to {size}, once each.",
            )
        else:
            factors[level] = terms.expression_in(element, group.scope)
    _check_levels(factors, lowest, size, group, findings)
    return factors


def _check_levels(levels: Collection[int], lowest: int, size: int, group: Definition, findings: Findings) -> None:
    """Levels may stop short of the group's size, but may not skip one."""
    highest = max(levels, default=size)
    skipped = [level for level in range(lowest, highest) if level not in levels]
    if skipped:
        findings.add(group.element.place, f"{group.name} has no factor at level {skipped[0]}.")
    elif highest < size:
        findings.note(group.element.place, f"{group.name} has no factors above level {highest}. They are taken as 0.")
