"""The scenarios of a fault-tree and event-tree model, with their events and consequences."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import AfterValidator, Field

from elicitation.tables.problems import MAX_HINTS, Problem, suggestion
from elicitation.tables.rows import Lookup, MethodTables, Row, covariance, injuries
from elicitation.tables.rows.coded import SHARE, Coded
from elicitation.tables.rows.cut_sets import SEPARATOR, CutSetCode, code_in, read_word
from elicitation.tables.rows.fields import (
    FILLED,
    NOT_NEGATIVE,
    Code,
    Holds,
    Line,
    Number,
    OptionalNumber,
    limited_text,
    within,
)
from elicitation.tables.rows.injuries import RuleSet
from elicitation.tables.rows.precursors import Precursor
from elicitation.text.numbers import quoted
from elicitation.text.wording import counted, exact, rounded

MAX_UNCERTAIN_CROWDS = 2000
_OBSERVATIONS = within(lambda count: 0.1 <= count <= 1e9, "a number from 0.1 to 1e9")


class Event(Coded):
    """A term of the cut sets whose value is given, and not judged by the panel."""

    table = "events"
    noun = "event"
    limit = 100_000

    code: CutSetCode = Field(title="Code", description="As the cut sets spell it.")
    value: Annotated[Number, NOT_NEGATIVE] = Field(title="Value", description="A frequency or a probability.")
    observations: Annotated[OptionalNumber, _OBSERVATIONS] = Field(
        None,
        title="Observations",
        description="Makes a probability uncertain, as if it had been estimated from this many observations.",
    )
    group: Line = Field(
        "", title="Group", description="Outcomes of one branch point, which exclude each other, share a group name."
    )

    def check(self, study: Lookup) -> Iterator[Problem]:
        if study.get(Precursor, self.code):
            yield Problem(f"{self.code} is also a precursor, so a cut set could mean either. Rename one.", "code")
        if self.value > 1 and (self.observations or self.group):
            message = f"{exact(self.value)} is not a probability, so it takes neither observations nor a group."
            yield Problem(message, "value")
        if self.observations and 0 < self.value < 1e-30:
            yield Problem("A probability below 1e-30 cannot come from observations. Leave them empty.", "observations")

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        groups: dict[str, list[Self]] = {}
        for row in rows:
            if row.group:
                groups.setdefault(row.group.casefold(), []).append(row)
        for outcomes in groups.values():
            if len(outcomes) > 1:
                yield from cls._check_group(outcomes)

    @classmethod
    def _check_group(cls, outcomes: list[Self]) -> Iterator[tuple[Self, Problem]]:
        first = outcomes[0]
        total = math.fsum(row.value for row in outcomes)
        if total > 1 + 1e-9:
            message = f"The outcomes of {first.group} add up to {rounded(total, 10)}, and the most is 1."
            yield outcomes[-1], Problem(message, "value")
        for row in outcomes[1:]:
            if row.observations != first.observations:
                yield row, Problem(f"Give the same number as for {first.code}, in the same group.", "observations")


class Consequence(Coded):
    """Where a scenario ends: how many people are exposed, and the rule set by which they are hurt."""

    table = "consequences"
    noun = "consequence"
    limit = 100_000
    refers = {"rule_set": "rule_sets"}

    rule_set: Code = Field(title="Rule set")
    people: Annotated[Number, NOT_NEGATIVE] = Field(title="People exposed")
    fatal_share: Annotated[OptionalNumber, SHARE] = Field(
        None, title="Fatal share", description="The share of casualties who die. Empty for a four-level rule set."
    )
    people_sd: Annotated[OptionalNumber, NOT_NEGATIVE] = Field(
        None, title="Standard deviation of the people exposed", description="Makes their number uncertain."
    )

    def stakes(self, injuries_per_fatality: float) -> float:
        """Equivalent fatalities if everyone is harmed. A four-level rule set's harm is already in those units."""
        fatal = 1 if self.fatal_share is None else self.fatal_share
        return self.people * (fatal + (1 - fatal) / injuries_per_fatality)

    def check(self, study: Lookup) -> Iterator[Problem]:
        rule_set = study.get(RuleSet, self.rule_set)
        assert rule_set
        if self.fatal_share is None and any(rule_set.numbers.values()):
            yield Problem(f"{rule_set.code} has two injury levels, so give the share who die.", "fatal_share")
        if self.fatal_share is not None and rule_set.hazards:
            yield Problem(
                f"{rule_set.code} has four injury levels, which say who dies. Leave this empty.", "fatal_share"
            )
        if self.people_sd and not self.people / 1e6 <= self.people_sd <= 3 * self.people:
            yield Problem("Give 0, or from a millionth of the people exposed to three times as many.", "people_sd")

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        uncertain = [row for row in rows if row.people_sd]
        if len(uncertain) > MAX_UNCERTAIN_CROWDS:
            message = f"At most {MAX_UNCERTAIN_CROWDS:,} consequences can have an uncertain number of people."
            yield uncertain[MAX_UNCERTAIN_CROWDS], Problem(message, "people_sd")


class Inputs(dict[str, tuple[Precursor | Event | None, bool]]):
    """Maps a word of a cut set to what it names and whether that is complemented.

    Letter case matters only between codes that differ in nothing else. It is a dictionary that fills itself, for
    speed: a large model has millions of words, and few different ones.
    """

    def __init__(self, study: Lookup) -> None:
        rows: list[Precursor | Event] = [*study.rows(Event), *study.rows(Precursor)]
        self.codes = {row.code: row for row in rows}
        spellings = Counter(code.casefold() for code in self.codes)
        self._folded = {code.casefold(): row for code, row in self.codes.items() if spellings[code.casefold()] == 1}

    def __missing__(self, word: str) -> tuple[Precursor | Event | None, bool]:
        code, complemented = read_word(word)
        row = self.codes.get(code) or self._folded.get(code.casefold())
        self[word] = (row, complemented)
        return row, complemented


class Scenario(Row):
    """Also reads the cut-set export of Isograph FaultTree+, whose other columns are skipped."""

    table = "scenarios"
    noun = "scenario"
    limit = 500_000
    key_columns = ("cut_set",)
    refers = {"consequence": "consequences"}
    spellings = {"consequence_name": "consequence", "cutset": "cut_set", "cut_sets": "cut_set"}

    cut_set: Annotated[
        str,
        limited_text(5000, one_line=True),
        AfterValidator(lambda text: text.rstrip(". ")),
        FILLED,
        Holds.PROSE,
    ] = Field(
        title="Cut set",
        description="Codes of precursors and events, joined by a full stop and a space. A leading - is the complement.",
    )
    consequence: Code = Field(title="Consequence")

    @property
    def key(self) -> tuple[()]:
        """None, because different paths through a tree can give the same row."""
        return ()

    @property
    def label(self) -> str:
        return f"{self.cut_set[:80]} → {self.consequence}"

    @property
    def words(self) -> list[str]:
        return self.cut_set.split(SEPARATOR)

    def uses(self, table: str, code: str) -> bool:
        if table not in (Precursor.table, Event.table):
            return super().uses(table, code)
        # The search in the text spares most cut sets from being split.
        return code in self.cut_set and any(code_in(word) == code for word in self.words)

    def renamed(self, table: str, old: str, new: str) -> Self:
        if table not in (Precursor.table, Event.table):
            return super().renamed(table, old, new)
        words = [word.replace(old, new, 1) if code_in(word) == old else word for word in self.words]
        return self.model_copy(update={"cut_set": SEPARATOR.join(words)})

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        """A fault is reported once, however many cut sets have it."""
        inputs = Inputs(study)
        by_message: dict[str, list[Self]] = {}
        by_unknown_code: dict[str, list[Self]] = {}
        for row in rows:
            messages, unknown_codes = _check_cut_set(row.words, inputs)
            for message in messages:
                by_message.setdefault(message, []).append(row)
            for code in unknown_codes:
                by_unknown_code.setdefault(code, []).append(row)
        for count, (code, scenarios) in enumerate(by_unknown_code.items()):
            by_message[_unknown(code, inputs, suggest=count < MAX_HINTS)] = scenarios
        for message, scenarios in by_message.items():
            if len(scenarios) > 1:
                message += f" The same goes for {counted(len(scenarios) - 1, 'more scenario')}."
            yield scenarios[0], Problem(message, "cut_set")


def _check_cut_set(words: list[str], inputs: Inputs) -> tuple[list[str], list[str]]:
    """A message for each fault among the words that name something, and the codes of those that do not."""
    messages = []
    unknown_codes = []
    # A cut set has room for each code once, and for one outcome of each group.
    taken: dict[tuple[str, str], str] = {}
    for word in words:
        named, complemented = inputs[word]
        if named is None:
            unknown_codes.append(code_in(word))
            continue
        if isinstance(named, Event):
            value = named.value
            slot = ("group", named.group.casefold()) if named.group else ("code", named.code)
        else:
            value = named.mean
            slot = ("code", named.code)
        if complemented and value > 1:
            messages.append(f"{named.code} is above 1, so it has no complement.")
        if slot in taken:
            messages.append(_repeated(taken[slot], named.code))
        taken[slot] = named.code
    return messages, unknown_codes


def _unknown(code: str, inputs: Inputs, suggest: bool) -> str:
    hint = suggestion(code, inputs.codes) if suggest else ""
    # It may be several codes, joined in some other way.
    parts = re.split(r"[ .,;*+&]+", code)
    if len(parts) > 1:
        has_known_part = any(inputs[part][0] for part in parts if part)
        if has_known_part or not hint:
            hint = " Join codes with a full stop and a space."
    advice = hint or " Add it to one of those tables."
    return f"There is no precursor or event {quoted(code)}.{advice}"


def _repeated(first: str, second: str) -> str:
    if first == second:
        return f"{first} appears twice in one cut set. Keep one."
    return f"{first} and {second} are outcomes of one group. Name only the outcome that happens."


METHOD = MethodTables(
    "risk",
    setup=(Consequence, Event, Scenario),
    settings=(
        "exposure_per_year",
        "injuries_per_fatality",
        "minor_injuries_per_fatality",
        "lognormal_rates",
        "fn_counting",
        "fn_intolerable",
        "fn_acceptable",
        "fn_slope",
    ),
    builds_on=(covariance.METHOD, injuries.METHOD),
    pooled=True,
)
