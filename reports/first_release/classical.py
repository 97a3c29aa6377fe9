"""How 0.1.0 reported performance weights."""

from assessment.engine import Results
from assessment.engine.classical.results import Classical, Robustness, Score
from elicitation import rounding
from elicitation.tables.rows.settings import Weighting
from elicitation.text.wording import counted, listing, percent, rounded
from reports.blocks import Block, Figure, KeyFigure, Point, Points, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Style
from reports.methods import classical
from reports.methods.classical import WEIGHTINGS, Dot, score_chart
from reports.numbers import extent, significant, whole
from reports.panel.weighted import Weighted
from reports.topic import with_blocks

# Below this calibration a pool is rejected as a statistical hypothesis, by the field's convention.
_REJECTED = 0.05
_SCORES = ("Calibration", "Information", "Combined")
_MAX_ROWS = 40
_LOWEST_SHOWN = 1e-12
_FEW_QUESTIONS = 10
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


class ClassicalTopic(classical.ClassicalTopic):
    def headline(self) -> str:
        if not self.shares:
            return f"{self.name} leave nobody with any weight."
        chosen = self.chosen
        sentences = [self._who_has_weight()]
        if chosen.calibration is not None:
            questions = counted(self.scores.calibration_questions, "calibration question")
            sentences.append(
                f"On {questions} the pool has a calibration of {_score(chosen.calibration)} "
                f"and an information of {_score(chosen.information)}."
            )
            equal = self.scores.pools["equal"]
            if chosen is not equal:
                sentences.append(f"Equal weights have {_score(equal.calibration)} and {_score(equal.information)}.")
        return " ".join(sentences)

    def _who_has_weight(self) -> str:
        shares = self.shares
        first, largest = next(iter(shares.items()))
        # A letter or a number would not read as a name.
        if len(first) <= 3:
            first = f"panelist {first}"
        if len(shares) == 1:
            return f"{self.name} give all the weight to {first}."
        if largest - min(shares.values()) < 1e-9:
            return f"{self.name} give {len(shares)} panelists the same share."
        return f"{self.name} go to {len(shares)} panelists, and the largest share, {_share(largest)}, to {first}."

    def key_figures(self) -> list[KeyFigure]:
        chosen = self.chosen
        equal = self.scores.equal
        figures = [KeyFigure("Panelists with weight", f"{len(self.shares)} of {len(self.scores.panelists)}", self.name)]
        if equal and chosen.calibration is not None:
            figures += [
                _against_equal("Calibration", chosen.calibration, equal.calibration, chosen.calibration < _REJECTED),
                _against_equal("Information", chosen.information, equal.information),
                _against_equal("Combined", chosen.combined, equal.combined),
            ]
        return figures

    def warnings(self) -> list[str]:
        calibration = self.chosen.calibration
        if calibration is None or calibration >= _REJECTED:
            return self.scores.notes
        poor = f"The pool’s calibration is below {_REJECTED}: its percentiles match the true values poorly."
        return [poor, *self.scores.notes]

    def sections(self, view: View) -> list[Section]:
        weights = Section("weights", "Weights", [self._weights()])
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
        rows = [[dot.label, _score(dot.score.calibration), _score(dot.score.information)] for dot in dots]
        table = Table("Calibration against information", ["Who", "Calibration", "Information"], rows)
        return Figure(chart, table, caption)

    def _panelist_table(self) -> Table:
        ranked = rounding.ranked(self.scores.panelists.items(), key=lambda entry: entry[1].combined or 0)
        rows = [
            [name, *_cells(each), _share(each.weights[self.scores.weighting]), whole(each.answered)]
            for name, each in ranked
        ]
        note = "Combined is calibration × information. The last column counts calibration questions."
        return Table("Panelists’ scores", ["Panelist", *_SCORES, "Weight", "Answered"], rows, note=note)

    def _pool_table(self) -> Table:
        rows = []
        for weighting, pool in self.scores.pools.items():
            label = WEIGHTINGS[weighting]
            if weighting == self.scores.weighting:
                label = f"{label} (chosen)"
            rows.append([label, *_cells(pool), _score(pool.alpha)])
        note = (
            "Each pool is scored like a panelist, on the same questions that set its weights, which flatters "
            "performance weights. Panelists whose calibration is below the cut-off get no weight."
        )
        return Table("Pools’ scores", ["Weighting", *_SCORES, "Cut-off"], rows, note=note)

    def _weights(self) -> Block:
        table = self._weight_table()
        shares = self.shares
        if not shares:
            return table
        bars = [Bar(name, Style.CONSENSUS, 0, share, _share(share)) for name, share in shares.items()][:_MAX_ROWS]
        caption = "On each question, the weights are shared among those who answered it."
        if len(bars) < len(shares):
            caption += f" The {len(bars)} largest of {len(shares)} are drawn."
        axis = Axis(self.name.lower(), 0, bars[0].end, percent=True)
        return Figure(Bars(axis, bars), table, caption)

    def _weight_table(self) -> Table:
        head = ["Panelist"] + [WEIGHTINGS[weighting] for weighting in self.scores.pools]
        rows = [[name, *map(_share, each.weights.values())] for name, each in self.scores.panelists.items()]
        note = ""
        if "item" in self.scores.pools:
            note = "Item weights differ by question. These are averages over the calibration questions."
        return Table("Weights under each weighting", head, rows, note=note)

    def _robustness(self, noun: str, robustness: Robustness | None) -> list[Block]:
        """How the pool scores when panelists or questions are left out. `noun` says which."""
        if not robustness:
            return []
        chosen = self.chosen
        cases = rounding.ranked(robustness.cases, key=self._change_in_score, size=chosen.combined)
        left_out = f"one {noun}" if robustness.depth == 1 else f"up to {counted(robustness.depth, noun)}"
        blocks: list[Block] = []
        calibrations = [case.calibration for case in cases if case.calibration is not None]
        if calibrations:
            without = extent(_score(min(calibrations)), _score(max(calibrations)))
            with_all = _score(chosen.calibration)
            blocks.append(
                Text(f"Without {left_out}, the pool’s calibration is {without}, against {with_all} with all.")
            )
        rows = [["(none)", *_cells(chosen)]]
        rows += [[listing(case.left_out), *_cells(case)] for case in cases[:_MAX_ROWS]]
        note = "The largest change in the combined score comes first."
        if len(calibrations) < len(cases):
            note += " A dash means that nobody with a weight is left."
        if len(cases) > _MAX_ROWS:
            note += f" These are {_MAX_ROWS} of {len(cases):,} cases. The JSON results hold them all."
        blocks.append(Table(f"{self.name} without {left_out}", ["Left out", *_SCORES], rows, note=note))
        return blocks


def weighted_view(results: Results, code: str) -> Weighted | None:
    """The chosen weighting's answer to a question, to stand beside the three standard views."""
    scores = results.classical
    if not scores or code not in scores.questions:
        return None
    answer = scores.questions[code]
    ranked = rounding.ranked(answer.weights.items(), key=lambda entry: entry[1])
    shares = listing([f"{name} ({_share(share)})" for name, share in ranked], limit=4)
    return Weighted(WEIGHTINGS[scores.weighting], answer, _how_pooled(scores, shares))


def _how_pooled(scores: Classical, shares: str) -> str:
    if scores.weighting == "own":
        return f"The panelists, pooled by the facilitator’s weights: {shares}."
    if scores.weighting == "equal":
        return (
            f"The panelists, pooled by equal shares, and with tails that end just beyond the panel’s answers: {shares}."
        )
    text = f"The panelists, pooled by their scores on the calibration questions: {shares}."
    if scores.calibration_questions < _FEW_QUESTIONS:
        questions = counted(scores.calibration_questions, "calibration question")
        text += f" With only {questions}, luck plays a large part in these weights."
    return text


def _against_equal(label: str, chosen: float | None, equal: float | None, alert: bool = False) -> KeyFigure:
    return KeyFigure(label, _score(chosen), f"Equal weights: {_score(equal)}", alert)


def _score(value: float | None) -> str:
    if value is None:
        return "–"
    return significant(value, 2 if value < 1 else 3)


def _cells(score: Score) -> list[str]:
    return [_score(score.calibration), _score(score.information), _score(score.combined)]


def _share(share: float) -> str:
    """Here none and all are exact, although `percent` never states a certainty."""
    if share == 0:
        return whole(0)
    return "100%" if share == 1 else percent(share)
