"""Asking what a number such as 20.000 means, where a form would otherwise have to guess."""

from collections.abc import Mapping
from dataclasses import dataclass

from elicitation.text.numbers import readings
from elicitation.text.wording import exact, listing

# The field that holds the answer: the person's decimal mark.
DECIMAL_MARK = "decimal_mark"
MARKS = (".", ",")
_EXAMPLES = 5
UNSETTLED = "This can be read in two ways. Choose which you mean."


@dataclass(frozen=True)
class Ambiguity:
    """The fields of one form that read differently with a decimal point and with a decimal comma."""

    texts: Mapping[str, str]
    chosen: str

    @classmethod
    def among(cls, fields: Mapping[str, str], chosen: str) -> "Ambiguity":
        """`chosen` is the decimal mark that the person has picked, if any."""
        texts = {name: text for name, text in fields.items() if readings(text)}
        return cls(texts, chosen if chosen in MARKS else "")

    @property
    def unsettled(self) -> list[str]:
        """The names of the fields that are still in doubt."""
        return [] if self.chosen else list(self.texts)

    @property
    def settled(self) -> dict[str, str]:
        """The fields in a spelling that reads only one way. Empty until a reading is chosen."""
        if not self.chosen:
            return {}
        return {name: plainly(exact(readings(text)[self.chosen])) for name, text in self.texts.items()}

    @property
    def question(self) -> str:
        numbers = listing([f"“{text}”" for text in self._examples])
        return f"What do you mean by {numbers}?"

    @property
    def options(self) -> list[tuple[str, str]]:
        """Each decimal mark with what it makes of the numbers."""
        options = []
        for mark in MARKS:
            numbers = [_reading(text, mark) for text in self._examples]
            options.append((mark, listing(numbers)))
        return options

    @property
    def _examples(self) -> list[str]:
        """A pasted table can hold thousands, and one choice settles them all."""
        return list(dict.fromkeys(text.strip() for text in self.texts.values()))[:_EXAMPLES]


def plainly(text: str) -> str:
    """A stored 1.234 is shown as 1.2340, so that nobody is asked what it means."""
    return f"{text}0" if readings(text) else text


def _reading(text: str, mark: str) -> str:
    """With words as well, since the digits alone are what is in doubt."""
    both = readings(text)
    value = both[mark]
    if value.is_integer() and abs(value) >= 1000:
        grouped = f"{value:,.0f}".replace(",", "\N{NARROW NO-BREAK SPACE}")
        return f"{grouped} (thousands)"
    if abs(value) == min(abs(reading) for reading in both.values()):
        return f"{exact(value)} (a decimal)"
    return exact(value)
