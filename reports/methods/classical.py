"""Performance weights: the scores, the weights and how robust they are."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.classical.notes import FEW_QUESTIONS
from assessment.engine.classical.results import Classical, Robustness, Score
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.tables.rows.classical import METHOD as TABLES
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.settings import Weighting
from elicitation.text.wording import counted, listing, percent, rounded
from reports.blocks import Block, Figure, KeyFigure, Point, Points, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Curve, Curves, Key, Style
from reports.method import MethodReport
from reports.numbers import below_one, beside_limits, extent, together, whole
from reports.panel.weighted import Weighted
from reports.topic import Topic, with_blocks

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
# On the chart, a larger panel has only those with the most weight named.
_MAX_ALL_NAMED = 5
_HEAVIEST_NAMED = 3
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
        "question. Optimising finds the cut-off that gives the best pool, and leaves out anyone below it.",
    ),
)


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """One topic, for the scores and the weights."""
    scores = results.classical
    if not scores:
        return []
    title = "Performance weights" if scores.calibration_questions else "Own weights"
    return [ClassicalTopic(snapshot, "classical", "", title, scores)]


def weighted_view(results: Results, code: str) -> Weighted | None:
    """The classical model's own pool of a question, which stands beside the pools that every result has."""
    scores = results.classical
    if not scores or code not in scores.questions:
        return None
    answer = scores.questions[code]
    explanation = (
        f"The panelists, pooled by {WEIGHTINGS[scores.weighting].lower()}: {_listed(answer.weights)}. "
        "It joins their percentiles by straight lines and ends the tails just beyond the panel’s answers, so it can "
        "differ from another pool with the same weights."
    )
    if scores.weighting not in ("own", "equal") and scores.effective_questions < FEW_QUESTIONS:
        questions = counted(scores.effective_questions, "calibration question")
        explanation += f" With a test as strong as {questions}, luck plays a large part in these weights."
    return Weighted("Classical model", answer, explanation)


@dataclass(frozen=True)
class Dot:
    """A panelist or a pool on the chart of scores."""

    label: str
    style: Style
    score: Score
    named: bool = False


@dataclass
class ClassicalTopic(Topic):
    """How well each panelist and each weighting scored, and who gets weight."""

    scores: Classical

    @property
    def chosen(self) -> Score:
        """The score of the pool under the study's weighting."""
        return self.scores.pools[self.scores.weighting]

    @property
    def name(self) -> str:
        return WEIGHTINGS[self.scores.weighting]

    @property
    def shares(self) -> dict[str, float]:
        """The chosen weights above zero, largest first."""
        shares = {name: each.weights[self.scores.weighting] for name, each in self.scores.panelists.items()}
        return {name: shares[name] for name in rounding.ranked(shares, key=lambda name: shares[name]) if shares[name]}

    def headline(self) -> str:
        if not self.shares:
            return f"{self.name} leave nobody with any weight."
        return " ".join([self._who_has_weight(), *self._how_it_scored(), *self._other_weights()])

    def _who_has_weight(self) -> str:
        shares = self.shares
        largest = max(shares.values())
        heaviest = [name for name, share in shares.items() if largest - share < 1e-9]
        # A letter or a number would not read as a name.
        who = listing([f"panelist {name}" if len(name) <= 3 else name for name in heaviest], limit=4)
        if len(shares) == 1:
            return f"{self.name} give all the weight to {who}."
        average = " on average" if self.scores.weighting.startswith("item") else ""
        if len(heaviest) == len(shares):
            return f"{self.name} give {len(shares)} panelists the same share{average}."
        share = percent(largest) if len(heaviest) == 1 else f"{percent(largest)} each"
        return f"{self.name} go to {len(shares)} panelists, and the largest share, {share}{average}, to {who}."

    def _how_it_scored(self) -> list[str]:
        scores = self.scores
        chosen = self.chosen
        if chosen.calibration is None:
            return []
        # Where some were skipped, the pool may be scored on fewer than all.
        questions = "the calibration questions"
        if scores.effective_questions == scores.calibration_questions:
            questions = counted(scores.calibration_questions, "calibration question")
        sentences = [
            f"On {questions} the classical model’s pool has a calibration of {_calibration(chosen.calibration)} "
            f"and an information of {_score(chosen.information)}."
        ]
        equal = scores.pools["equal"]
        if chosen is not equal and equal.calibration is not None:
            sentences.append(f"Equal weights have {_calibration(equal.calibration)} and {_score(equal.information)}.")
        return sentences

    def _other_weights(self) -> list[str]:
        used = self.scores.panel_weights
        if used is None or used.weighting == self.scores.weighting:
            return []
        return [f"Each result’s weighted pool uses {WEIGHTINGS[used.weighting].lower()} instead."]

    def key_figures(self) -> list[KeyFigure]:
        chosen = self.chosen
        equal = self.scores.equal
        figures = [KeyFigure("Panelists with weight", f"{len(self.shares)} of {len(self.scores.panelists)}", self.name)]
        if equal and chosen.calibration is not None:
            figures += [
                KeyFigure(
                    "Calibration",
                    _calibration(chosen.calibration),
                    f"Equal weights: {_calibration(equal.calibration)}",
                    alert=chosen.calibration < _REJECTED,
                ),
                _against_equal("Information", chosen.information, equal.information),
                _against_equal("Combined", chosen.combined, equal.combined),
            ]
        return figures

    def warnings(self) -> list[str]:
        calibration = self.chosen.calibration
        if calibration is None or calibration >= _REJECTED:
            return self.scores.notes
        poor = f"The classical model’s pool has a calibration below {_REJECTED}: it matches the true values poorly."
        return [poor, *self.scores.notes]

    def sections(self, view: View) -> list[Section]:
        weights = Section("weights", "Weights", [*self._reach(), self._weights()])
        if not self.scores.calibration_questions:
            return [weights]
        checks = self._robustness("panelist", self.scores.without_panelists)
        checks += self._robustness("calibration question", self.scores.without_questions)
        return with_blocks(
            Section("scores", "Scores", [self._plot(), self._panelist_table(), Points(_MEANINGS)]),
            Section("weightings", "The weightings compared", [self._pool_table()]),
            weights,
            Section("robustness", "Robustness", checks),
        )

    def _plot(self) -> Figure:
        # If equal weights are the chosen ones, the second entry replaces the first.
        pool_styles: dict[Weighting, Style] = {"equal": Style.SPREAD, self.scores.weighting: Style.EXTRA}
        dots = self._panelist_dots()
        labels = {Style.CONSENSUS: "Panelist with weight", Style.PANELIST: "Panelist without"}
        for weighting, style in pool_styles.items():
            dots.append(Dot(WEIGHTINGS[weighting], style, self.scores.pools[weighting]))
            labels[style] = WEIGHTINGS[weighting]
        chart = score_chart(dots, labels)
        caption = "Further right is better calibrated, and higher is more informative."
        if any(curve.x[0] == _LOWEST_SHOWN for curve in chart.curves):
            caption += f" Calibration below {rounded(_LOWEST_SHOWN)} is drawn there."
        rows = [[dot.label, _calibration(dot.score.calibration), _score(dot.score.information)] for dot in dots]
        table = Table("Calibration against information", ["Who", "Calibration", "Information"], rows)
        return Figure(chart, table, caption)

    def _panelist_dots(self) -> list[Dot]:
        weighted = list(self.shares)
        name_all = len(self.scores.panelists) <= _MAX_ALL_NAMED
        dots = []
        for name, score in self.scores.panelists.items():
            style = Style.CONSENSUS if name in weighted else Style.PANELIST
            dots.append(Dot(name, style, score, named=name_all or name in weighted[:_HEAVIEST_NAMED]))
        return dots

    def _panelist_table(self) -> Table:
        ranked = rounding.ranked(self.scores.panelists.items(), key=lambda entry: entry[1].combined or 0)
        shares = self._share_cells(self.scores.weighting)
        rows = [[name, *_cells(each), shares[name], whole(each.answered)] for name, each in ranked]
        note = "Combined is calibration × information. The last column counts calibration questions."
        if self.scores.scored_answer:
            note += f" Each panelist’s {self.scores.scored_answer} answer to a question is scored."
        return Table("Panelists’ scores", ["Panelist", *_SCORES, "Weight", "Scored"], rows, note=note)

    def _share_cells(self, weighting: Weighting) -> dict[str, str]:
        return _percentages({name: each.weights[weighting] for name, each in self.scores.panelists.items()})

    def _pool_table(self) -> Table:
        rows = []
        for weighting, pool in self.scores.pools.items():
            label = WEIGHTINGS[weighting]
            if weighting == self.scores.weighting:
                label = f"{label} (chosen)"
            rows.append([label, *_cells(pool), _calibration(pool.alpha)])
        note = (
            "Each pool is scored like a panelist. That flatters performance weights, which those same questions set. "
            "Panelists whose calibration is below the cut-off get no weight."
        )
        return Table("Pools’ scores", ["Weighting", *_SCORES, "Cut-off"], rows, note=note)

    def _weights(self) -> Block:
        table = self._weight_table()
        shares = self.shares
        if not shares:
            return table
        texts = _percentages(shares)
        bars = [Bar(name, Style.CONSENSUS, 0, share, texts[name]) for name, share in shares.items()][:_MAX_ROWS]
        caption = "On each question, the classical model shares the weights among those who answered it in full."
        if len(bars) < len(shares):
            caption += f" The {len(bars)} largest of {len(shares)} are drawn."
        axis = Axis(self.name.lower(), 0, bars[0].end, percent=True)
        return Figure(Bars(axis, bars), table, caption)

    def _weight_table(self) -> Table:
        head = ["Panelist"] + [WEIGHTINGS[weighting] for weighting in self.scores.pools]
        columns = [self._share_cells(weighting) for weighting in self.scores.pools]
        rows = [[name, *(column[name] for column in columns)] for name in self.scores.panelists]
        note = ""
        if "item" in self.scores.pools:
            note = "Item weights differ by question. These are averages over the calibration questions."
        return Table("Weights under each weighting", head, rows, note=note)

    def _reach(self) -> list[Block]:
        """Which weights the other results use."""
        used = self.scores.panel_weights
        if used is None:
            return []
        text = (
            f"Each result’s weighted pool uses {WEIGHTINGS[used.weighting].lower()}: {_listed(used.shares)}. "
            "They are shared among those who judged that result, whose whole distributions it mixes. The classical "
            "model’s pool is built from the stated percentiles alone, and only for questions that were asked."
        )
        return [Text(text)]

    def _robustness(self, noun: str, robustness: Robustness | None) -> list[Block]:
        """How the pool scores when panelists or questions are left out. `noun` says which."""
        if not robustness:
            return []
        chosen = self.chosen
        cases = rounding.ranked(robustness.cases, key=self._change_in_score, size=chosen.combined)
        left_out = f"one {noun}" if robustness.depth == 1 else f"up to {counted(robustness.depth, noun)}"
        rows = [["(none)", *_cells(chosen)]]
        for case in cases[:_MAX_ROWS]:
            names = case.left_out
            if robustness is self.scores.without_questions:
                names = [self.named(Question.table, code) for code in names]
            rows.append([listing(names), *_cells(case)])
        note = "The largest change in the combined score comes first."
        if any(case.calibration is None for case in cases):
            note += " A dash means that no scored answer with a weight is left."
        if len(cases) > _MAX_ROWS:
            note += f" These are {_MAX_ROWS} of {len(cases):,} cases. The JSON results hold them all."
        table = Table(f"{self.name} without {left_out}", ["Left out", *_SCORES], rows, note=note)
        return [Text(self._calibration_without(left_out, robustness)), table]

    def _calibration_without(self, left_out: str, robustness: Robustness) -> str:
        found = [case.calibration for case in robustness.cases if case.calibration is not None]
        sentences = []
        if found:
            lowest, highest, with_all = together([min(found), max(found), self.chosen.calibration], 2)
            sentences.append(
                f"Without {left_out}, the pool’s calibration is {extent(lowest, highest)}, against {with_all} with all."
            )
        if lost := len(robustness.cases) - len(found):
            sentences.append(f"In {lost:,} of {counted(len(robustness.cases), 'case')}, no pool is left to score.")
        if not robustness.complete:
            sentences.append("Not every case was tried.")
        return " ".join(sentences)

    def _change_in_score(self, case: Score) -> float:
        """A case that leaves no pool at all is the largest change."""
        if case.combined is None:
            return math.inf
        return abs(case.combined - (self.chosen.combined or 0))


def score_chart(dots: list[Dot], labels: dict[Style, str]) -> Curves:
    """`labels` are for the legend, which lists only the styles that are drawn."""
    curves = []
    for dot in dots:
        if dot.score.calibration is not None:
            x = max(dot.score.calibration, _LOWEST_SHOWN)
            y = dot.score.information or 0
            curves.append(Curve(dot.label, dot.style, [x], [y], named_at=0 if dot.named else None, dots=True))
    drawn = {curve.ink for curve in curves}
    keys = [Key(label, style, "dot") for style, label in labels.items() if style in drawn]
    keys.append(Key(f"Calibration of {_REJECTED}", Style.REFERENCE))
    x_axis = Axis.around("calibration (log axis)", [_REJECTED, 1] + [curve.x[0] for curve in curves], log=True)
    y_axis = Axis("information", 0, 1.15 * max(curve.y[0] for curve in curves) or 1)
    return Curves(x_axis, y_axis, curves, keys, [(_REJECTED, Style.REFERENCE)])


def _against_equal(label: str, chosen: float | None, equal: float | None) -> KeyFigure:
    return KeyFigure(label, _score(chosen), f"Equal weights: {_score(equal)}")


def _score(value: float | None) -> str:
    if value is None:
        return "–"
    return below_one(value, 2 if value < 1 else 3)


def _calibration(value: float | None) -> str:
    return "–" if value is None else beside_limits(value, [_REJECTED], 2)


def _cells(score: Score) -> list[str]:
    return [_calibration(score.calibration), _score(score.information), _score(score.combined)]


def _percentages(shares: Mapping[str, float]) -> dict[str, str]:
    """None and all are exact here, although `percent` never states a certainty."""
    alone = sum(share > 0 for share in shares.values()) == 1
    texts: dict[str, str] = {}
    for name, share in shares.items():
        if share == 0:
            texts[name] = whole(0)
        else:
            texts[name] = "100%" if alone else percent(share)
    return texts


def _listed(shares: Mapping[str, float]) -> str:
    """The largest first."""
    texts = _percentages(shares)
    return listing([f"{name} ({texts[name]})" for name in rounding.ranked(shares, key=shares.__getitem__)], limit=4)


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
