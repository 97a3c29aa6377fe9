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
from elicitation.tables.rows import AGREED, JudgementRow
from elicitation.tables.rows.correlations import KINDS
from elicitation.tables.rows.covariance import METHOD as TABLES
from elicitation.tables.rows.precursors import Precursor, WaitingTime
from elicitation.text.wording import counted, exact, listing, rounded
from reports.blocks import Block, Figure, Point, Points, Section, Table, Text, View
from reports.charts.shapes import HeatMap
from reports.method import MethodReport
from reports.numbers import decimals, significant
from reports.sources import CHENG
from reports.topic import Topic

STRONGEST = 30
_MAX_OWN_MAPS = 6


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    if results.covariance is None:
        return []
    return [CovarianceTopic(snapshot, "covariance", "", "How the precursors vary together", results.covariance)]


def reasons(snapshot: Snapshot, kinds: Iterable[type[JudgementRow]]) -> Section:
    """A form that gives several rows repeats its reasons on each, so they are listed once."""
    latest = {(row.table, *row.key[:-1]): row for kind in kinds for row in snapshot.rows(kind)}
    said: dict[tuple[str, str], list[str]] = {}
    for row in latest.values():
        if row.rationale:
            said.setdefault((row.panelist, row.rationale), []).extend(row.subject[:1] or ["the scatter plots"])
    points = [
        Point(f"{name} on {listing(list(dict.fromkeys(about)), limit=4)}", "", quote=words)
        for (name, words), about in said.items()
    ]
    return Section("reasons", "Behind the answers", [Points(points)] if points else [])


@dataclass
class CovarianceTopic(Topic):
    found: Covariances

    @property
    def members(self) -> dict[str, PanelistCovariance]:
        return self.found.panelists | ({AGREED: self.found.agreed} if self.found.agreed else {})

    def headline(self) -> str:
        families = self.found.average.families
        spreads = sorted(families.values(), key=lambda each: (each.sd or 0) / (each.mean or 1))
        extent = " to ".join(dict.fromkeys(map(_relative, (spreads[0], spreads[-1]))))
        return (
            f"{counted(len(self.found.average.sd), 'precursor')} in {counted(len(families), 'family')}, judged by "
            f"{counted(len(self.found.panelists), 'panelist')}. A family’s rate has a standard deviation of {extent} "
            "of its mean."
        )

    def warnings(self) -> list[str]:
        return self.found.notes

    def sections(self, view: View) -> list[Section]:
        several = len(self.found.panelists) > 1
        own = self.members.items() if 1 < len(self.members) <= _MAX_OWN_MAPS else ()
        maps = [block for name, each in own for block in self._heat_map(each, f" for {name}")]
        found = [
            Section(
                "correlation", "Correlation", self._heat_map(self.found.average, " for the panel’s average" * several)
            ),
            Section("families", "Spread of each family", [self._families()]),
            Section("own", "Each panelist’s correlation", maps),
            Section("precursors", "Spread of each precursor", [self._precursors()]),
            Section("scales", "What the levels mean", [self._scales()]),
            reasons(self.snapshot, (*KINDS, WaitingTime)),
        ]
        return [section for section in found if section.blocks]

    def _heat_map(self, covariance: Covariance, whose: str) -> list[Block]:
        groups: dict[str, list[str]] = {family: [] for family in covariance.families}
        if matrix := covariance.correlation:
            what = "precursors"
            for row in self.snapshot.rows(Precursor):
                groups[row.family].append(row.code)
        elif matrix := covariance.family_correlation:
            what, groups = "families’ sums", {family: [family] for family in groups}
        else:
            return [Text(f"With over {LARGEST_MATRIX} families, the matrix is too large to draw. It is a download.")]
        codes = [code for some in groups.values() for code in some]
        values = [[matrix[a][b] for b in codes] for a in codes]
        chart = HeatMap(codes, values, [(family, len(some)) for family, some in groups.items()])
        caption = f"Correlation of the {what}{whose}. Each frame is a family, and columns are in the order of the rows."
        return [Figure(chart, _strongest(matrix, f"Strongest correlations of the {what}{whose}"), caption)]

    def _families(self) -> Table:
        rows = []
        for code in self.found.average.families:
            for name, member in self.members.items():
                family, row = member.families[code], self.snapshot.answers(WaitingTime, code).get(name)
                wait = f"{exact(row.t95 or 0)} {row.unit}" + " (gamma)" * family.gamma if row else "Not given"
                rows.append([code, name, wait, significant(family.mean), significant(family.sd), _relative(family)])
        head = ["Family", "Panelist", "1 wait in 20 exceeds", "Mean rate", "Standard deviation", "Of the mean"]
        return Table("Waiting times and the spread that they imply", head, rows, prose=(1,))

    def _precursors(self) -> Table:
        precursors = self.snapshot.rows(Precursor)
        largest = rounding.ranked(precursors, key=lambda row: self.found.average.sd[row.code] or 0)[:LARGEST_MATRIX]
        rows = [
            [row.code, row.text, row.family, significant(row.mean), significant(self.found.average.sd[row.code])]
            for row in largest
        ]
        note = "For the panel’s average of each judgement. " * (len(self.found.panelists) > 1)
        note += f"The largest {len(rows)} of {len(precursors):,}." * (len(rows) < len(precursors))
        head = ["Precursor", "Description", "Family", "Mean", "Standard deviation"]
        return Table("Precursors, the most uncertain first", head, rows, (1, 2), note.strip())

    def _scales(self) -> Table:
        scales = {"Standard": DEFAULTS} | {name: each.levels for name, each in self.members.items() if each.calibrated}
        rows = [[name, *(decimals(scale[level], 2) for level in LEVELS)] for name, scale in scales.items()]
        note = "A panelist who rated scatter plots has a scale of their own. The others use the standard one."
        return Table("Correlation levels", ["Scale", *LEVELS.values()], rows, note=note)


def _strongest(matrix: Matrix, title: str) -> Table:
    pairs = sorted(
        (pair for pair in combinations(matrix, 2) if matrix[pair[0]][pair[1]]), key=lambda p: -abs(matrix[p[0]][p[1]])
    )
    rows = [[a, b, decimals(matrix[a][b], 2)] for a, b in pairs[:STRONGEST]]
    note = f"{len(rows)} of the {counted(len(pairs), 'correlated pair')}. The whole matrix is a download."
    return Table(title, ["First", "Second", "Correlation"], rows, (1,), note)


def _relative(family: FamilySpread) -> str:
    return f"{rounded(100 * (family.sd or 0) / (family.mean or 1), 2)}%"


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
