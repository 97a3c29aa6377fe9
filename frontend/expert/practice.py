"""A practice quiz that shows an expert how overconfident they are. Nothing is stored, and every truth is computed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from django import forms
from scipy.stats import binom

from elicitation.text.numbers import read_number
from elicitation.text.wording import percent, rounded
from frontend.forms import Form


@dataclass(frozen=True)
class Puzzle:
    text: str
    truth: float
    working: str


def _primes_below(limit: int) -> int:
    return sum(_is_prime(number) for number in range(2, limit))


def _is_prime(number: int) -> bool:
    return all(number % divisor != 0 for divisor in range(2, math.isqrt(number) + 1))


PUZZLES = (
    Puzzle("How many years are a billion seconds?", 1e9 / (365.25 * 86400), "10⁹ ÷ (365.25 × 86,400)"),
    Puzzle("In how many orders can ten books stand on a shelf?", math.factorial(10), "10 × 9 × … × 1"),
    Puzzle("Paper is 0.1 mm thick. How many metres thick would it be after 25 foldings?", 1e-4 * 2**25, "0.0001 × 2²⁵"),
    Puzzle("How many prime numbers are below 10,000?", _primes_below(10_000), "counted one by one"),
    Puzzle("100 grows by 7% a year. How much is it after 80 years?", 100 * 1.07**80, "100 × 1.07⁸⁰"),
    Puzzle(
        "In how many of 1,000 rooms with 40 people does nobody share a birthday?",
        1000 * math.perm(365, 40) / 365**40,
        "1,000 × (365/365 × 364/365 × … × 326/365)",
    ),
    Puzzle(
        "A ball holds a million litres. How many metres across is it?", (6000 / math.pi) ** (1 / 3), "∛(6 × 1,000 ÷ π)"
    ),
    Puzzle("How many different committees of 6 can be chosen from 30 people?", math.comb(30, 6), "30! ÷ (6! × 24!)"),
    Puzzle(
        "On average, how many rolls of a 100-sided die does it take to see every side?",
        sum(100 / left for left in range(1, 101)),
        "100 × (1 + 1/2 + … + 1/100)",
    ),
    Puzzle(
        "Each of 500 parts fails with a chance of 1%. In how many of 10,000 machines does none fail?",
        10_000 * 0.99**500,
        "10,000 × 0.99⁵⁰⁰",
    ),
)


class Bound(forms.CharField):
    def clean(self, value: str) -> float:
        try:
            # "Mixed" refuses a number such as 20.000, and says how to write each reading.
            return read_number(super().clean(value), "mixed")
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


@dataclass(frozen=True)
class Guess:
    """The range that was given for a puzzle, and whether it held the truth."""

    puzzle: Puzzle
    range: str
    truth: str
    held: bool


@dataclass(frozen=True)
class Score:
    """`luck` is the chance that true 90% ranges would score no more hits than this."""

    guesses: list[Guess]
    hits: int
    luck: str
    overconfident: bool

    @property
    def all_held(self) -> bool:
        return self.hits == len(self.guesses)


class PracticeForm(Form):
    """A low and a high value for each puzzle."""

    def __init__(self, data: Mapping[str, object] | None = None) -> None:
        super().__init__(data, use_required_attribute=False)
        for number in range(len(PUZZLES)):
            self.fields[f"low{number}"] = Bound(label="Low value")
            self.fields[f"high{number}"] = Bound(label="High value")

    def clean(self) -> None:
        for number in range(len(PUZZLES)):
            low = self.cleaned_data.get(f"low{number}", -math.inf)
            high = self.cleaned_data.get(f"high{number}", math.inf)
            if low > high:
                self.add_error(f"high{number}", "This is below your low value.")

    def puzzles(self) -> list[tuple[Puzzle, forms.BoundField, forms.BoundField]]:
        """Each puzzle with its low and high fields."""
        return [(puzzle, self[f"low{number}"], self[f"high{number}"]) for number, puzzle in enumerate(PUZZLES)]

    def score(self) -> Score:
        """Call on a valid form."""
        guesses = []
        for number, puzzle in enumerate(PUZZLES):
            low = self.cleaned_data[f"low{number}"]
            high = self.cleaned_data[f"high{number}"]
            given = f"{rounded(low, 4)} to {rounded(high, 4)}"
            guesses.append(Guess(puzzle, given, rounded(puzzle.truth, 4), held=low <= puzzle.truth <= high))
        hits = sum(guess.held for guess in guesses)
        luck = binom.cdf(hits, len(PUZZLES), 0.9)
        return Score(guesses, hits, percent(luck), overconfident=luck < 0.1)
