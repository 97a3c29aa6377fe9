"""The scenarios of a fault-tree and event-tree model, with their events and consequences."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field

from elicitation.tables.problems import Problem, suggestion
from elicitation.tables.rows import Lookup, MethodTables, Row, covariance, injuries
from elicitation.tables.rows.coded import NOT_NEGATIVE, SHARE, Coded, CutSetCode
from elicitation.tables.rows.fields import FILLED, Code, Holds, Line, Number, OptionalNumber, limited_text, within
from elicitation.tables.rows.injuries import RuleSet
from elicitation.tables.rows.precursors import Precursor
from elicitation.text.numbers import quoted
from elicitation.text.wording import counted, exact, rounded

MAX_UNCERTAIN_CROWDS = 2000
_MAX_HINTS = 100
_WORD = re.compile(r"([-−–]?) ?(.*?)[ *]*")


class Event(Coded):
    table = "events"
    noun = "event"
    limit = 100_000

    code: CutSetCode = Field(title="Code", description="As the cut sets spell it.")
    value: Annotated[Number, NOT_NEGATIVE] = Field(title="Value", description="A frequency or a probability.")
    observations: Annotated[OptionalNumber, within(lambda count: 0.1 <= count <= 1e9, "a number from 0.1 to 1e9")] = (
        Field(
            None,
            title="Observations",
            description="Makes a probability uncertain, as if it had been estimated from this many observations.",
        )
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
        for first, *rest in groups.values():
            if rest and (total := math.fsum(row.value for row in (first, *rest))) > 1 + 1e-9:
                message = f"The outcomes of {first.group} add up to {rounded(total, 10)}, and the most is 1."
                yield rest[-1], Problem(message, "value")
            for row in rest:
                if row.observations != first.observations:
                    yield row, Problem(f"Give the same number as for {first.code}, in the same group.", "observations")


class Consequence(Coded):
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
        if len(uncertain := [row for row in rows if row.people_sd]) > MAX_UNCERTAIN_CROWDS:
            message = f"At most {MAX_UNCERTAIN_CROWDS:,} consequences can have an uncertain number of people."
            yield uncertain[MAX_UNCERTAIN_CROWDS], Problem(message, "people_sd")


def read_word(word: str) -> tuple[str, bool]:
    """The code in one word of a cut set, and whether it is complemented."""
    match = _WORD.fullmatch(word.strip())
    assert match
    return match[2], bool(match[1])


class Inputs(dict[str, tuple[Precursor | Event | None, bool]]):
    """Maps a word of a cut set to what it names and whether that is complemented. Letter case only breaks ties."""

    def __init__(self, study: Lookup) -> None:
        rows: list[Precursor | Event] = [*study.rows(Event), *study.rows(Precursor)]
        self.codes = {row.code: row for row in rows}
        spellings = Counter(code.casefold() for code in self.codes)
        self._folded = {code.casefold(): row for code, row in self.codes.items() if spellings[code.casefold()] == 1}

    def __missing__(self, word: str) -> tuple[Precursor | Event | None, bool]:
        code, complement = read_word(word)
        self[word] = self.codes.get(code) or self._folded.get(code.casefold()), complement
        return self[word]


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
    def key(self) -> tuple[Any, ...]:
        """None, because different paths through a tree can give the same row."""
        return ()

    @property
    def label(self) -> str:
        return f"{self.cut_set[:80]} → {self.consequence}"

    @property
    def words(self) -> list[str]:
        return self.cut_set.split(". ")

    def uses(self, table: str, code: str) -> bool:
        if table not in (Precursor.table, Event.table):
            return super().uses(table, code)
        return code in self.cut_set and any(read_word(word)[0] == code for word in self.words)

    def renamed(self, table: str, old: str, new: str) -> Self:
        if table not in (Precursor.table, Event.table):
            return super().renamed(table, old, new)
        words = [word.replace(old, new, 1) if read_word(word)[0] == old else word for word in self.words]
        return self.model_copy(update={"cut_set": ". ".join(words)})

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        """A wrong code is reported once, however many cut sets hold it."""
        inputs = Inputs(study)
        unknown: dict[str, list[Self]] = {}
        faults: dict[str, list[Self]] = {}
        for row in rows:
            seen: dict[tuple[str, str], str] = {}
            for word in row.words:
                found, complement = inputs[word]
                if found is None:
                    unknown.setdefault(read_word(word)[0], []).append(row)
                    continue
                value, group = (found.value, found.group) if isinstance(found, Event) else (found.mean, "")
                if complement and value > 1:
                    faults.setdefault(f"{found.code} is above 1, so it has no complement.", []).append(row)
                if (slot := (group.casefold(), "" if group else found.code)) in seen:
                    faults.setdefault(_repeated(seen[slot], found.code), []).append(row)
                seen[slot] = found.code
        for at, (code, users) in enumerate(unknown.items()):
            hint = suggestion(code, inputs.codes) if at < _MAX_HINTS else ""
            parts = re.split(r"[ .,;*+&]+", code)
            if parts[1:] and (not hint or any(inputs[part][0] for part in parts if part)):
                hint = " Join codes with a full stop and a space."
            faults[f"There is no precursor or event {quoted(code)}.{hint or ' Add it to one of those tables.'}"] = users
        for message, users in faults.items():
            more = f" The same goes for {counted(len(users) - 1, 'more scenario')}." if users[1:] else ""
            yield users[0], Problem(message + more, "cut_set")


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
        "fn_intolerable",
        "fn_acceptable",
        "fn_slope",
    ),
    builds_on=(covariance.METHOD, injuries.METHOD),
    pooled=True,
)
