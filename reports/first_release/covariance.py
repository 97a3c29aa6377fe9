"""How 0.1.0 reported the precursors' covariance."""

from itertools import combinations

from assessment.engine.covariance.results import (
    LARGEST_MATRIX,
    Covariance,
    FamilySpread,
    Matrix,
)
from elicitation import rounding
from elicitation.fitting.correlation import DEFAULTS, LEVELS
from elicitation.tables.rows.correlations import KINDS
from elicitation.tables.rows.precursors import Precursor, WaitingTime
from elicitation.text.wording import counted, exact, rounded
from reports.blocks import Block, Figure, Section, Table, Text, View
from reports.charts.shapes import HeatMap
from reports.methods import covariance
from reports.methods.reasons import reasons
from reports.numbers import decimals, extent, significant
from reports.topic import with_blocks

STRONGEST = 30
_MAX_OWN_MAPS = 6


class CovarianceTopic(covariance.CovarianceTopic):
    def headline(self) -> str:
        average = self.found.average
        spreads = sorted(average.families.values(), key=lambda family: (family.sd or 0) / (family.mean or 1))
        relative = extent(_relative(spreads[0]), _relative(spreads[-1]))
        return (
            f"{counted(len(average.sd), 'precursor')} in {counted(len(spreads), 'family')}, judged by "
            f"{counted(len(self.found.panelists), 'panelist')}. A family’s rate has a standard deviation of {relative} "
            "of its mean."
        )

    def sections(self, view: View) -> list[Section]:
        whose = "the panel’s average" if len(self.found.panelists) > 1 else ""
        own_maps = []
        if 1 < len(self.members) <= _MAX_OWN_MAPS:
            own_maps = [self._heat_map(member, name) for name, member in self.members.items()]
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
        return Figure(chart, _strongest(matrix, f"Strongest correlations of {subject}"), caption)

    def _families(self) -> Table:
        rows = []
        for code in self.found.average.families:
            answers = self.snapshot.answers(WaitingTime, code)
            for name, member in self.members.items():
                family = member.families[code]
                wait = _waiting_time(answers.get(name), family)
                rows.append([code, name, wait, significant(family.mean), significant(family.sd), _relative(family)])
        head = ["Family", "Panelist", "1 wait in 20 exceeds", "Mean rate", "Standard deviation", "Of the mean"]
        return Table("Waiting times and the spread that they imply", head, rows, prose=(1,))

    def _precursors(self) -> Table:
        precursors = self.snapshot.rows(Precursor)
        sd = self.found.average.sd
        largest = rounding.ranked(precursors, key=lambda row: sd[row.code] or 0)[:LARGEST_MATRIX]
        rows = [[row.code, row.text, row.family, significant(row.mean), significant(sd[row.code])] for row in largest]
        notes = []
        if len(self.found.panelists) > 1:
            notes.append("For the panel’s average of each judgement.")
        if len(rows) < len(precursors):
            notes.append(f"The largest {len(rows)} of {len(precursors):,}.")
        head = ["Precursor", "Description", "Family", "Mean", "Standard deviation"]
        return Table("Precursors, the most uncertain first", head, rows, prose=(1, 2), note=" ".join(notes))

    def _scales(self) -> Table:
        scales = {"Standard": DEFAULTS} | {name: each.levels for name, each in self.members.items() if each.calibrated}
        rows = [[name, *(decimals(scale[level], 2) for level in LEVELS)] for name, scale in scales.items()]
        note = "A panelist who rated scatter plots has a scale of their own. The others use the standard one."
        return Table("Correlation levels", ["Scale", *LEVELS.values()], rows, note=note)


def _waiting_time(answer: WaitingTime | None, family: FamilySpread) -> str:
    if answer is None:
        return "Not given"
    wait = f"{exact(answer.t95 or 0)} {answer.unit}"
    return f"{wait} (gamma)" if family.gamma else wait


def _strongest(matrix: Matrix, title: str) -> Table:
    correlations = {(first, second): matrix[first][second] for first, second in combinations(matrix, 2)}
    pairs = [pair for pair, correlation in correlations.items() if correlation]
    pairs.sort(key=lambda pair: -abs(correlations[pair]))
    rows = [[*pair, decimals(correlations[pair], 2)] for pair in pairs[:STRONGEST]]
    note = f"{len(rows)} of the {counted(len(pairs), 'correlated pair')}. The whole matrix is a download."
    return Table(title, ["First", "Second", "Correlation"], rows, prose=(1,), note=note)


def _relative(family: FamilySpread) -> str:
    """The standard deviation, as a percentage of the mean."""
    return f"{rounded(100 * (family.sd or 0) / (family.mean or 1), 2)}%"
