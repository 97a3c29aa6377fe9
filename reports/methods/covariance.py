"""The precursors' covariance in a report."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

from assessment.engine import Results
from assessment.engine.covariance.results import (
    LARGEST_MATRIX,
    Covariance,
    Covariances,
    FamilySpread,
    Matrix,
    PanelistCovariance,
)
from elicitation import rounding
from elicitation.fitting.correlation import DEFAULTS, LEVELS
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.correlations import KINDS
from elicitation.tables.rows.covariance import METHOD as TABLES
from elicitation.tables.rows.precursors import Family, Precursor, WaitingTime
from elicitation.text.wording import counted, exact
from reports.blocks import Block, Figure, Point, Section, Table, Text, View
from reports.charts.shapes import HeatMap
from reports.method import MethodReport
from reports.methods.own_words import described
from reports.methods.reasons import reasons
from reports.numbers import below_one, decimals, extent, significant, together
from reports.sources import CHENG
from reports.topic import Topic, with_blocks

STRONGEST = 30
_MAX_OWN_MAPS = 6
_NOT_GIVEN = "Not given"
# The results hold correlations to this many places.
_MAX_PLACES = 12


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """One topic, for all the precursors."""
    if results.covariance is None:
        return []
    return [CovarianceTopic(snapshot, "covariance", "", "How the precursors vary together", results.covariance)]


@dataclass
class CovarianceTopic(Topic):
    """How widely the precursors' rates vary, and how they are correlated."""

    found: Covariances

    @property
    def members(self) -> dict[str, PanelistCovariance]:
        """The panelists, and the agreed answer if there is one."""
        members = dict(self.found.panelists)
        if self.found.agreed:
            members[AGREED] = self.found.agreed
        return members

    def matrices(self) -> list[str]:
        return list(self.members)

    def headline(self) -> str:
        average = self.found.average
        judges = counted(len(self.found.panelists), "panelist")
        if AGREED in self.found.panelists:
            judges = "the group together"
        families = counted(len(average.families), "family")
        text = f"{counted(len(average.sd), 'precursor')} in {families}, judged by {judges}."
        on_average = _relative_range([average])
        if not on_average:
            return text
        by_panelist = _relative_range(self.found.panelists.values())
        if by_panelist == on_average:
            return f"{text} A family’s rate has a standard deviation of {on_average} of its mean."
        return (
            f"{text} On the panel’s average, a family’s rate has a standard deviation of {on_average} of its mean. "
            f"Single panelists put it at {by_panelist}."
        )

    def warnings(self) -> list[str]:
        return self.found.notes

    def sections(self, view: View) -> list[Section]:
        whose = "the panel’s average" if len(self.found.panelists) > 1 else ""
        own_maps = []
        if 1 < len(self.members) <= _MAX_OWN_MAPS:
            own_maps = [self._heat_map(member, _whose(name)) for name, member in self.members.items()]
        return with_blocks(
            Section("correlation", "Correlation", [self._heat_map(self.found.average, whose)]),
            Section("families", "Spread of each family", [self._families()]),
            Section("own", "Each panelist’s correlation", own_maps),
            Section("precursors", "Spread of each precursor", [self._precursors()]),
            Section("scales", "What the levels mean", [self._scales()]),
            reasons(self.snapshot, (*KINDS, WaitingTime)),
        )

    def _heat_map(self, covariance: Covariance, whose: str) -> Block:
        """Of the precursors, or of the families' sums if the precursors are too many to have a matrix."""
        if covariance.correlation:
            matrix = covariance.correlation
            subject = "the precursors"
            groups: dict[str, list[str]] = {family: [] for family in covariance.families}
            for row in self.snapshot.rows(Precursor):
                groups[row.family].append(row.code)
        elif covariance.family_correlation:
            matrix = covariance.family_correlation
            subject = "the families’ sums"
            groups = {family: [family] for family in covariance.families}
        else:
            return Text(f"With over {LARGEST_MATRIX} families, the matrix is too large to draw. It is a download.")
        if whose:
            subject = f"{subject} for {whose}"
        codes = [code for group in groups.values() for code in group]
        values = [[matrix[first][second] for second in codes] for first in codes]
        chart = HeatMap(codes, values, [(family, len(group)) for family, group in groups.items()])
        caption = f"Correlation of {subject}. Each frame is a family, and columns are in the order of the rows."
        items = Precursor.table if covariance.correlation else Family.table
        return Figure(chart, self._strongest(matrix, items, f"Strongest correlations of {subject}"), caption)

    def _strongest(self, matrix: Matrix, items: str, title: str) -> Table:
        """`items` names the table that the matrix's codes are from."""
        correlations = {(first, second): matrix[first][second] for first, second in combinations(matrix, 2)}
        pairs = [pair for pair, correlation in correlations.items() if correlation]
        pairs.sort(key=lambda pair: -abs(correlations[pair]))
        rows = []
        for first, second in pairs[:STRONGEST]:
            rows.append([self.named(items, first), self.named(items, second), _correlation(matrix[first][second])])
        note = "No pair is correlated."
        if pairs:
            note = f"{len(rows)} of the {counted(len(pairs), 'correlated pair')}. The whole matrix is a download."
        return Table(title, ["First", "Second", "Correlation"], rows, prose=(1,), note=note)

    def _families(self) -> Table:
        rows = []
        for code in self.found.average.families:
            answers = self.snapshot.answers(WaitingTime, code)
            for name, member in self.members.items():
                family = member.families[code]
                wait = _waiting_time(answers.get(name), family)
                rows.append([code, name, wait, significant(family.mean), significant(family.sd), _relative(family)])
        head = ["Family", "Panelist", "1 wait in 20 exceeds", "Mean rate", "Standard deviation", "Of the mean"]
        note = "Rates are per unit of exposure."
        if any(row[2] == _NOT_GIVEN for row in rows):
            note += " Where no time was given, the agreed answer stands in, or else the panel’s average."
        table = Table("Waiting times and the spread that they imply", head, rows, prose=(1,), note=note)
        return described(table, self, Family.table)

    def _precursors(self) -> Table:
        precursors = self.snapshot.rows(Precursor)
        sd = self.found.average.sd
        largest = rounding.ranked(precursors, key=lambda row: sd[row.code] or 0)[:LARGEST_MATRIX]
        rows = [[row.code, row.text, row.family, below_one(row.mean), significant(sd[row.code])] for row in largest]
        notes = ["Each is a rate per unit of exposure, or a probability."]
        if len(self.found.panelists) > 1:
            notes.append("For the panel’s average of each judgement.")
        if len(rows) < len(precursors):
            notes.append(f"The largest {len(rows)} of {len(precursors):,}.")
        head = ["Precursor", "Description", "Family", "Mean", "Standard deviation"]
        return Table("Precursors, the largest standard deviation first", head, rows, prose=(1, 2), note=" ".join(notes))

    def _scales(self) -> Table:
        scales = {"Standard": DEFAULTS} | {name: each.levels for name, each in self.members.items() if each.calibrated}
        rows = [[name, *(_correlation(scale[level]) for level in LEVELS)] for name, scale in scales.items()]
        note = "A panelist who rated scatter plots has a scale of their own. The others use the standard one."
        return Table("Correlation levels", ["Scale", *LEVELS.values()], rows, note=note)


def _whose(name: str) -> str:
    return "the agreed answer" if name == AGREED else name


def _waiting_time(answer: WaitingTime | None, family: FamilySpread) -> str:
    if answer is None:
        return _NOT_GIVEN if family.mean else "Not needed"
    unit = answer.unit or ""
    wait = f"{exact(answer.t95 or 0)} {unit.removesuffix('s') if answer.t95 == 1 else unit}"
    return f"{wait} (gamma)" if family.gamma else wait


def _correlation(value: float) -> str:
    """To two places, or more where it would wrongly read as none or as perfect."""
    places = 2
    while places < _MAX_PLACES and abs(round(value, places)) in (0, 1) and abs(value) not in (0, 1):
        places += 1
    return decimals(value, places)


def _relative(family: FamilySpread) -> str:
    """The standard deviation, as a percentage of the mean."""
    return _percentages([family]) or "–"


def _relative_range(opinions: Iterable[Covariance]) -> str:
    return _percentages([family for opinion in opinions for family in opinion.families.values()])


def _percentages(families: list[FamilySpread]) -> str:
    """From the least to the greatest. Empty if every mean is zero, since then there is no percentage of it."""
    shares = [100 * (family.sd or 0) / family.mean for family in families if family.mean]
    if not shares:
        return ""
    lowest, highest = together([min(shares), max(shares)], 2)
    return extent(f"{lowest}%", f"{highest}%")


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "covariance": Point(
            "Covariance of precursors",
            "Panelists rate how strongly each precursor is correlated with underlying factors, and the correlations "
            "between precursors follow from those loadings. The time that a family of precursors could go without an "
            "event, with 1 chance in 20 of longer, fixes the standard deviation of its rate. That is shared among the "
            "family’s members, which keep their stated means.",
            [CHENG.format(3)],
        ),
    },
)
