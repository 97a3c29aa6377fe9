"""Derived questions: formulas over one panelist's answers (Atwood 2004, section 4)."""

import graphlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import TypeVar

import numpy as np

from assessment.engine.panel import Subject
from assessment.engine.panel.function import Evaluation, Output, ResultFunction
from assessment.engine.panel.gaps import Answers, borrowing
from assessment.engine.panel.inputs import Draws, StatedInput
from assessment.engine.panel.pools import Pool
from assessment.engine.questions.stated import QuestionBeliefs
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.questions import Question
from elicitation.text.formula import Variables, parse_formula
from elicitation.text.wording import listing

T = TypeVar("T")
Changer = Callable[[str, Array], Array]


def _unchanged(code: str, value: T) -> T:
    return value


class Derivation:
    """Some questions, traced down to the asked ones, so that one which appears twice is one variable.

    `inputs` are the asked questions that have answers, by code, and `unanswered` the others. If one of `codes` has full
    dependence, the asked questions behind it share one normal score.
    """

    def __init__(self, snapshot: Snapshot, codes: Collection[str], stated: Mapping[str, QuestionBeliefs]) -> None:
        rows = _in_order_of_evaluation(snapshot, codes)
        self.formulas = {row.code: parse_formula(row.formula) for row in rows if row.formula}
        # For each question, the asked ones behind it.
        self.behind: dict[str, frozenset[str]] = {}
        for row in rows:
            behind = [self.behind[code] for code in row.inputs()] or [frozenset([row.code])]
            self.behind[row.code] = frozenset.union(*behind)
        asked = [row.code for row in snapshot.rows(Question) if row.code in self.behind and not row.formula]
        dependent = [row.code for row in rows if row.formula and row.dependence == "full"]
        streams = _streams(asked, [self.behind[code] for code in dependent if code in codes])
        # The inner formulas whose full dependence does not hold here.
        self.overruled = [code for code in dependent if len({streams[each] for each in self.behind[code]}) > 1]
        self.unanswered = [code for code in asked if not stated[code].distributions]
        self.inputs = {
            code: StatedInput(
                f"{Question.table}:{code}",
                Answers.of(stated[code].distributions, lambda answers: Pool(answers).average),
                stream=streams[code],
            )
            for code in asked
            if stated[code].distributions
        }

    def evaluate(self, values: Mapping[str, Array], change: Changer = _unchanged) -> dict[str, Array]:
        """Every question's values by its code, from those of the inputs by their keys.

        `change` is given each question's code and values before any formula uses them.
        """
        by_code = {code: change(code, values[each.key]) for code, each in self.inputs.items()}
        for code, formula in self.formulas.items():
            by_code[code] = change(code, formula.evaluate(by_code))
        return by_code

    def linear_in(self, change: Callable[[str, Variables], Variables] = _unchanged) -> dict[str, Variables]:
        """By question: the scores behind it, if its mean is its formula of the inputs' means, and otherwise None."""
        linear = {code: change(code, frozenset([each.stream])) for code, each in self.inputs.items()}
        for code, formula in self.formulas.items():
            linear[code] = change(code, formula.linear_in(linear))
        return linear

    def at_means(self, name: str, change: Changer = _unchanged) -> dict[str, float]:
        """Every question's value, with each input at a panelist's mean."""
        means = {each.key: np.array(each.mean(name)) for each in self.inputs.values()}
        return {code: float(value) for code, value in self.evaluate(means, change).items()}

    def used_by(self, code: str) -> set[str]:
        """A question, and all the asked and derived ones behind it."""
        found = set()
        pending = [code]
        while pending:
            if (each := pending.pop()) not in found:
                found.add(each)
                pending += self.formulas[each].codes if each in self.formulas else []
        return found

    def divides_by_zero(self, name: str, draws: Draws) -> bool:
        """Whether a divisor passes zero among a panelist's samples."""
        values = self.evaluate({each.key: each.values(name, draws) for each in self.inputs.values()})
        return any(formula.divides_by_zero(values) for formula in self.formulas.values())

    def notes(self) -> Iterator[str]:
        if self.overruled:
            yield (
                f"The inputs of {listing(self.overruled)} count as independent here, although they are fully dependent "
                "in their own result. The outermost formula decides."
            )

    def gaps(self, name: str, keys: Collection[str]) -> Iterator[str]:
        """Says which of the inputs with these keys a panelist skipped."""
        answers = {code: each.answers for code, each in self.inputs.items() if each.key in keys}
        return borrowing(name, "answer on", answers, drawn=True)


class FormulaFunction(ResultFunction):
    """One derived question. Sums, and products of independent terms, get their mean exactly."""

    def __init__(self, derivation: Derivation, subject: Subject) -> None:
        self._derivation = derivation
        self._code = subject.code
        self.inputs = list(derivation.inputs.values())
        self.outputs = [Output(subject, {each.key for each in self.inputs})]

    def evaluate(self, values: Mapping[str, Array], draws: Draws) -> Evaluation:
        return Evaluation({self._code: self._derivation.evaluate(values)[self._code]})

    def exact_means(self, name: str, clipped: Collection[str]) -> Mapping[str, float]:
        if self._derivation.linear_in()[self._code] is None:
            return {}
        return {self._code: self._derivation.at_means(name)[self._code]}

    def gaps(self, name: str, output: Output) -> Iterator[str]:
        return self._derivation.gaps(name, output.inputs)


def _in_order_of_evaluation(snapshot: Snapshot, codes: Iterable[str]) -> list[Question]:
    rows: dict[str, Question] = {}
    pending = list(codes)
    while pending:
        row = snapshot.get(Question, pending.pop())
        if row and row.code not in rows:
            rows[row.code] = row
            pending += row.inputs()
    order = graphlib.TopologicalSorter({code: row.inputs() for code, row in rows.items()}).static_order()
    return [rows[code] for code in order]


def _streams(asked: list[str], moving_together: Iterable[frozenset[str]]) -> dict[str, str]:
    """Each asked question's stream. Groups that overlap become one."""
    streams = {code: code for code in asked}
    for group in moving_together:
        joined = {streams[code] for code in group}
        first = min(joined)
        streams = {code: first if stream in joined else stream for code, stream in streams.items()}
    return streams
