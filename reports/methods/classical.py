"""Performance weights: the scores, the weights and how robust they are."""

from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.classical.results import Classical, Robustness, Score
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.tables.rows.classical import METHOD as TABLES
from elicitation.text.wording import counted, listing, percent, rounded
from reports.blocks import Block, Figure, KeyFigure, Point, Points, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Curve, Curves, Ink, Key
from reports.method import MethodReport
from reports.numbers import significant, whole
from reports.panel.weighted import Weighted
from reports.topic import Topic

WEIGHTINGS = {
    "equal": "Equal weights",
    "global": "Global weights",
    "global_optimised": "Optimised global weights",
    "item": "Item weights",
    "item_optimised": "Optimised item weights",
    "own": "Own weights",
}
# Below this calibration a pool is rejected as a statistical hypothesis, by the field's convention.
_REJECTED = 0.05
_SCORES = ("Calibration", "Information", "Combined")
_MAX_ROWS = 40
_LOWEST_SHOWN = 1e-12
_MEANINGS = (
    Point(
        "Calibration",
        "From 0 to 1: whether the true values fell between the stated percentiles as often as they should. "
        "Below 0.05, bad luck is an unlikely excuse.",
    ),
    Point("Information", "How narrow the answers are beside the range of the whole panel. Higher is narrower."),
    Point(
        "Weights",
        "Global weights are calibration × average information. Item weights use the information on each "
        "question. Optimising leaves out the worst calibrated, at the cut-off that gives the best pool.",
    ),
)


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    if not (scores := results.classical):
        return []
    title = "Performance weights" if scores.calibration_questions else "Own weights"
    return [ClassicalTopic(snapshot, "classical", "", title, scores)]


def weighted_view(results: Results, code: str) -> Weighted | None:
    """The chosen weighting's answer to a question, to stand beside the three standard views."""
    if not results.classical or not (answer := results.classical.questions.get(code)):
        return None
    ranked = rounding.ranked(answer.weights.items(), key=lambda entry: entry[1])
    shares = listing([f"{name} ({_share(share)})" for name, share in ranked], limit=4)
    basis = (
        "the facilitator’s weights"
        if results.classical.weighting == "own"
        else "their scores on the calibration questions"
    )
    if results.classical.weighting == "equal":
        basis = "equal shares, and with tails that end just beyond the panel’s answers"
    said = f"The panelists, pooled by {basis}: {shares}."
    if results.classical.weighting not in ("own", "equal") and (count := results.classical.calibration_questions) < 10:
        said += f" With only {counted(count, 'calibration question')}, luck plays a large part in these weights."
    return Weighted(WEIGHTINGS[results.classical.weighting], answer, said)


@dataclass
class ClassicalTopic(Topic):
    scores: Classical

    @property
    def name(self) -> str:
        return WEIGHTINGS[self.scores.weighting]

    @property
    def shares(self) -> dict[str, float]:
        """The chosen weights above zero, largest first."""
        shares = {name: each.weights[self.scores.weighting] for name, each in self.scores.panelists.items()}
        return {name: shares[name] for name in rounding.ranked(shares, key=lambda name: shares[name]) if shares[name]}

    def headline(self) -> str:
        shares, pools = self.shares, self.scores.pools
        if not shares:
            return f"{self.name} leave nobody with any weight."
        first, share = next(iter(shares.items()))
        first = f"panelist {first}" if len(first) <= 3 else first
        if len(shares) == 1:
            who = f"{self.name} give all the weight to {first}."
        elif share - min(shares.values()) < 1e-9:
            who = f"{self.name} give {len(shares)} panelists the same share."
        else:
            who = f"{self.name} go to {len(shares)} panelists, and the largest share, {_share(share)}, to {first}."
        chosen = pools[self.scores.weighting]
        if chosen.calibration is None:
            return who
        scored = (
            f"{who} On {counted(self.scores.calibration_questions, 'calibration question')} the pool has a calibration "
            f"of {_score(chosen.calibration)} and an information of {_score(chosen.information)}."
        )
        if chosen is (equal := pools["equal"]):
            return scored
        return f"{scored} Equal weights have {_score(equal.calibration)} and {_score(equal.information)}."

    def key_figures(self) -> list[KeyFigure]:
        chosen, equal = self.scores.pools[self.scores.weighting], self.scores.equal
        figures = [KeyFigure("Panelists with weight", f"{len(self.shares)} of {len(self.scores.panelists)}", self.name)]
        if equal and chosen.calibration is not None:
            figures += [
                KeyFigure(
                    label, value, f"Equal weights: {other}", label == _SCORES[0] and chosen.calibration < _REJECTED
                )
                for label, value, other in zip(_SCORES, _cells(chosen), _cells(equal), strict=True)
            ]
        return figures

    def warnings(self) -> list[str]:
        calibration = self.scores.pools[self.scores.weighting].calibration
        if calibration is None or calibration >= _REJECTED:
            return self.scores.notes
        poor = f"The pool’s calibration is below {_REJECTED}: its percentiles match the true values poorly."
        return [poor, *self.scores.notes]

    def sections(self, view: View) -> list[Section]:
        weights = Section("weights", "Weights", self._weights())
        if not self.scores.calibration_questions:
            return [weights]
        tables = {"panelist": self.scores.without_panelists, "calibration question": self.scores.without_questions}
        checks = [block for noun, table in tables.items() if table for block in self._robustness(noun, table)]
        return [
            Section("scores", "Scores", [self._plot(), self._panelist_table(), Points(_MEANINGS)]),
            Section("weightings", "The weightings compared", [self._pool_table()]),
            weights,
            *([Section("robustness", "Robustness", checks)] if checks else []),
        ]

    def _plot(self) -> Figure:
        shares, chosen = self.shares, self.scores.weighting
        dots: list[tuple[str, Ink, Score, bool]] = [
            (
                name,
                Ink.CONSENSUS if name in shares else Ink.PANELIST,
                score,
                name in list(shares)[:3] or len(self.scores.panelists) <= 5,
            )
            for name, score in self.scores.panelists.items()
        ]
        inks = {"equal": Ink.SPREAD, chosen: Ink.EXTRA}
        dots += [(WEIGHTINGS[name], ink, self.scores.pools[name], False) for name, ink in inks.items()]
        curves = [
            Curve(
                label,
                ink,
                [max(score.calibration, _LOWEST_SHOWN)],
                [score.information or 0],
                0 if named else None,
                dots=True,
            )
            for label, ink, score, named in dots
            if score.calibration is not None
        ]
        labels = {Ink.CONSENSUS: "Panelist with weight", Ink.PANELIST: "Panelist without"}
        labels |= {ink: WEIGHTINGS[name] for name, ink in inks.items()}
        keys = [Key(label, ink, "dot") for ink, label in labels.items() if any(curve.ink is ink for curve in curves)]
        chart = Curves(
            Axis.around("calibration (log axis)", [_REJECTED, 1, *(curve.x[0] for curve in curves)], log=True),
            Axis("information", 0, 1.15 * max(curve.y[0] for curve in curves) or 1),
            curves,
            [*keys, Key(f"Calibration of {_REJECTED}", Ink.REFERENCE)],
            [(_REJECTED, Ink.REFERENCE)],
        )
        caption = "Further right is better calibrated, and higher is more informative."
        if any(curve.x[0] == _LOWEST_SHOWN for curve in curves):
            caption += f" Calibration below {rounded(_LOWEST_SHOWN)} is drawn there."
        rows = [[label, *_cells(score)[:2]] for label, _, score, _ in dots]
        return Figure(chart, Table("Calibration against information", ["Who", *_SCORES[:2]], rows), caption)

    def _panelist_table(self) -> Table:
        ranked = rounding.ranked(self.scores.panelists.items(), key=lambda entry: entry[1].combined or 0)
        rows = [
            [name, *_cells(each), _share(each.weights[self.scores.weighting]), whole(each.answered)]
            for name, each in ranked
        ]
        note = "Combined is calibration × information. The last column counts calibration questions."
        return Table("Panelists’ scores", ["Panelist", *_SCORES, "Weight", "Answered"], rows, note=note)

    def _pool_table(self) -> Table:
        rows = [
            [WEIGHTINGS[name] + " (chosen)" * (name == self.scores.weighting), *_cells(pool), _score(pool.alpha)]
            for name, pool in self.scores.pools.items()
        ]
        note = (
            "Each pool is scored like a panelist, on the same questions that set its weights, which flatters "
            "performance weights. Panelists whose calibration is below the cut-off get no weight."
        )
        return Table("Pools’ scores", ["Weighting", *_SCORES, "Cut-off"], rows, note=note)

    def _weights(self) -> list[Block]:
        names = list(self.scores.pools)
        rows = [[name, *map(_share, each.weights.values())] for name, each in self.scores.panelists.items()]
        note = "Item weights differ by question. These are averages over the calibration questions." * ("item" in names)
        table = Table(
            "Weights under each weighting", ["Panelist", *(WEIGHTINGS[name] for name in names)], rows, note=note
        )
        if not (shares := self.shares):
            return [table]
        bars = [Bar(name, Ink.CONSENSUS, 0, share, _share(share)) for name, share in shares.items()][:_MAX_ROWS]
        caption = "On each question, the weights are shared among those who answered it."
        if len(bars) < len(shares):
            caption += f" The {len(bars)} largest of {len(shares)} are drawn."
        return [Figure(Bars(Axis(self.name.lower(), 0, bars[0].end, percent=True), bars), table, caption)]

    def _robustness(self, noun: str, table: Robustness) -> list[Block]:
        whole = self.scores.pools[self.scores.weighting]
        # A case that leaves no pool at all is the largest change.
        cases = rounding.ranked(
            table.cases,
            key=lambda case: float("inf") if case.combined is None else abs(case.combined - (whole.combined or 0)),
            size=whole.combined,
        )
        what = f"one {noun}" if table.depth == 1 else f"up to {counted(table.depth, noun)}"
        blocks: list[Block] = []
        if scores := [case.calibration for case in cases if case.calibration is not None]:
            span = " to ".join(dict.fromkeys(map(_score, (min(scores), max(scores)))))
            blocks.append(
                Text(f"Without {what}, the pool’s calibration is {span}, against {_score(whole.calibration)} with all.")
            )
        rows = [[listing(case.left_out), *_cells(case)] for case in cases[:_MAX_ROWS]]
        note = "The largest change in the combined score comes first."
        if len(scores) < len(cases):
            note += " A dash means that nobody with a weight is left."
        if len(cases) > _MAX_ROWS:
            note += f" These are {_MAX_ROWS} of {len(cases):,} cases. The JSON results hold them all."
        return [
            *blocks,
            Table(
                f"{self.name} without {what}", ["Left out", *_SCORES], [["(none)", *_cells(whole)], *rows], note=note
            ),
        ]


def _score(value: float | None) -> str:
    return "–" if value is None else significant(value, 2 if value < 1 else 3)


def _cells(score: Score) -> list[str]:
    return [_score(score.calibration), _score(score.information), _score(score.combined)]


def _share(share: float) -> str:
    return {0.0: whole(0), 1.0: "100%"}.get(share) or percent(share)


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "classical": Point(
            "Performance weights",
            "Panelists are scored on calibration questions, whose true values the facilitator knows. Calibration "
            "tests whether those values fell between the stated percentiles as often as they should. Information "
            "measures how narrow the answers are. Performance weights are proportional to the product of the two, and "
            "are zero where calibration is below a cut-off. Optimising chooses the cut-off at which the pool itself "
            "scores best. Own weights are set by the facilitator. This report does not give the true values.",
            ["Cooke, R. M. (1991). Experts in Uncertainty. Oxford University Press."],
        ),
    },
)
