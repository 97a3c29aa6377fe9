"""An option that changes a sum, such as a family of precursors, and perhaps one of its parts as well."""

from dataclasses import replace

from assessment.engine.decision.lead import Change
from elicitation.fitting.scales import Array


def change_of_part(own: Change | None, whole: Change | None, share: Array | float) -> Change | None:
    """What the two changes together do to a part that has this `share` of the whole.

    Replacements come first: the part takes its own, or else its share of the whole's. Then every factor multiplies it.
    """
    if whole is None:
        return own
    if whole.replaces:
        whole = replace(whole, amount=whole.amount * share)
    if own is None:
        return whole
    if own.replaces and whole.replaces:
        return own
    first, factor = (own, whole) if own.replaces else (whole, own)
    return Change(factor.applied_to(first.amount), first.replaces, factor.variables_after(first.variables))
