"""Chances in print."""

from elicitation.text.wording import digits_for, rounded

# Far below the smallest mean that an injury atom can have.
_PLAIN_FROM = -15


def digits_for_chances(*chances: float) -> int:
    """Enough that the lowest and the highest differ, and that none rounds to a certainty."""
    return max(digits_for(chances), digits_for([max(chances), 1]))


def chances_as_text(*chances: float) -> list[str]:
    """For one range or sentence. All are plain decimals, so that no power of ten stands beside a decimal."""
    return [rounded(chance, digits_for_chances(*chances), _PLAIN_FROM) for chance in chances]
