"""Reading common-cause groups."""

import math

from elicitation.tables.openpsa.document import Element
from elicitation.tables.openpsa.model import CommonCauseGroup, Expression
from elicitation.tables.openpsa.names import Definition, Names
from elicitation.tables.openpsa.terms import Terms

MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
MAX_COMBINATIONS = 5000


def declare_members(group: Definition, names: Names) -> tuple[str, ...]:
    """A member is a basic event that is defined elsewhere, or else defined by being listed here."""
    members = []
    for element in (member for part in group.element.body if part.tag == "members" for member in part.body):
        if element.tag != "basic-event":
            names.unexpected(element, "a member of a common-cause group", ["basic-event"])
            continue
        names.findings.holds(element, 0)
        if names.find("event", element.attributes.get("name", ""), group.scope):
            found = names.resolve("basic-event", element, group.scope)
        else:
            found = names.define("basic-event", element, group.scope, group.private)
        if found:
            members.append(found.name)
    return tuple(members)


def read_group(group: Definition, members: tuple[str, ...], terms: Terms) -> CommonCauseGroup | None:
    element, findings = group.element, terms.findings
    model = findings.choice(element, "model", MODELS)
    parts = {part.tag: part for part in element.body}
    if sorted(part.tag.removesuffix("s") for part in element.body) != ["distribution", "factor", "member"] or (
        not {"members", "distribution"} <= parts.keys()
    ):
        findings.add(element.place, f"{group.name} needs one each of <members>, <distribution> and <factors>, only.")
        return None
    if len(members) < 2:
        findings.add(element.place, f"The common-cause group {group.name} needs at least two members.")
        return None
    expression = terms.expression_in(parts["distribution"], group.scope)
    listed = parts["factors"].body if "factors" in parts else [parts["factor"]]
    factors = _factors(listed, group, model, len(members), terms) if model else {}
    levels = range(1, min(max(factors, default=0), MAX_COMBINATIONS) + 1)
    if model != "beta-factor" and any(math.comb(len(members), level) > MAX_COMBINATIONS for level in levels):
        findings.add(
            element.place,
            f"{group.name} can fail in more than {MAX_COMBINATIONS:,} combinations of one size. "
            "Split the group, give fewer levels, or use the beta-factor model.",
        )
    return CommonCauseGroup(*group.heading, model, members, expression, factors)


def _factors(elements: list[Element], group: Definition, model: str, size: int, terms: Terms) -> dict[int, Expression]:
    findings = terms.findings
    if not elements or (model == "beta-factor" and len(elements) > 1):
        wanted = "one factor" if model == "beta-factor" else "at least one factor"
        findings.add(group.element.place, f"{group.name} has {len(elements)} factors. Its model takes {wanted}.")
        return {}
    first = {"beta-factor": size, "MGL": 2}.get(model, 1)
    factors: dict[int, Expression] = {}
    level = first - 1
    for element in elements:
        if element.tag != "factor":
            terms.names.unexpected(element, "a part of <factors>", ["factor"])
            continue
        level = findings.whole(element, "level") if "level" in element.attributes else level + 1
        if model == "beta-factor" and level == 2:  # β is also the first Greek letter, whose level is 2
            level = size
        if level in factors or not first <= level <= size:
            message = (
                f"{group.name} cannot have this factor at level {level}. Give levels {first} to {size}, once each."
            )
            findings.add(element.place, message)
        else:
            factors[level] = terms.expression_in(element, group.scope)
    highest = max(factors, default=size)
    if missing := next((level for level in range(first, highest) if level not in factors), None):
        findings.add(group.element.place, f"{group.name} has no factor at level {missing}.")
    elif highest < size:
        findings.note(group.element.place, f"{group.name} has no factors above level {highest}. They are taken as 0.")
    return factors
