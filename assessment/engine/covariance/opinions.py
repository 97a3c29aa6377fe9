"""Each panelist's judgements of the precursors as numbers, with the gaps filled and reported."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from assessment.engine.covariance.matrix import Layout, Opinion, Rates
from assessment.engine.panel.gaps import Answers, average, borrowing, who
from elicitation.fitting.correlation import Profile, class_matrix
from elicitation.fitting.scales import Array
from elicitation.rounding import merge_ties
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED, JudgementRow
from elicitation.tables.rows.correlations import Beliefs, Loading, beliefs_of
from elicitation.tables.rows.precursors import Family, Precursor, WaitingTime, class_of_factors, events_per_year
from elicitation.text.wording import listing


class Opinions:
    """`names` are those who gave a waiting time, a loading, a commonality or a factor correlation.

    A pair that one of them left out is 0. What they declined, a missing waiting time, and a precursor that zeros
    would leave untied to its family, are taken from the agreed answer or else the panel's.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self.layout = layout = Layout(snapshot)
        self._classes = class_of_factors(snapshot)
        self._beliefs = beliefs_of(snapshot)
        yearly = events_per_year(snapshot)
        waits = {code: snapshot.answers(WaitingTime, code) for code, events in yearly.items() if events}
        active = {name for rows in waits.values() for name in rows}
        active |= {name for name, beliefs in self._beliefs.items() if _says_something(beliefs)}
        self.names = [name for name in (*snapshot.panelists, AGREED) if name in active]
        self.gamma = {(name, code) for code, rows in waits.items() for name in rows if rows[name].rate == "gamma"}
        self.spreads = {
            code: Answers.of({name: row.spread(yearly[code]) for name, row in rows.items()}, _mean)
            for code, rows in waits.items()
            if rows
        }
        self._unanswered = [code for code in waits if code not in self.spreads]
        self._snapshot = snapshot
        self.profiles = {
            precursor.code: answers
            for precursor, at in zip(layout.precursors, layout.family, strict=True)
            if (answers := self._profiles(precursor, layout.families[at]))
        }
        self.blocks = {name: self._blocks(factors) for name, factors in layout.classes.items()}

    def beliefs(self, name: str) -> Beliefs:
        return self._beliefs.get(name) or Beliefs(self._snapshot)

    def missing(self) -> Iterator[Problem]:
        if self._unanswered:
            yield Problem(
                f"Nobody has given a waiting time for {listing(self._unanswered, limit=8)}.", table=WaitingTime.table
            )
        elif self.layout.precursors and not self.names:
            yield Problem("Nobody has judged the precursors yet.", table=WaitingTime.table)
        if untied := [row.code for row in self.layout.precursors if row.code not in self.profiles]:
            yield Problem(f"Nobody has rated {listing(untied, limit=8)} against the factors.", table=Loading.table)

    def rates(self, name: str) -> Rates:
        layout = self.layout
        profiles = [self.profiles[precursor.code].held_by(name) for precursor in layout.precursors]
        opinion = Opinion(
            np.array([self._row(profile) for profile in profiles]).reshape(len(profiles), len(layout.factors)),
            np.array([profile.residual for profile in profiles]),
            {group: answers.held_by(name) for group, answers in self.blocks.items()},
            np.array([self.spreads[f.code].held_by(name) if f.code in self.spreads else 0.0 for f in layout.families]),
        )
        return Rates(layout, opinion)

    def gaps(self, name: str) -> Iterator[str]:
        yield from borrowing(name, "waiting time for", self.spreads)
        yield from borrowing(name, "loadings for", self.profiles)
        yield from borrowing(name, "correlations within", self.blocks)
        beliefs = self.beliefs(name)
        zeros = [
            code
            for code, answers in self.profiles.items()
            if name in answers.given
            and _partial(list(beliefs.loadings.get(code, {}).values()))
            and any(any(other.loadings.values()) for other in answers.given.values())
        ]
        zeros += [
            f"the class {group}"
            for group, factors in self.layout.classes.items()
            if name in self.blocks[group].given and _partial([*beliefs.within(factors)])
        ]
        if zeros:
            yield f"{who(name)} left levels unrated for {listing(zeros, limit=8)}. They count as no correlation."
        if sentences := beliefs.scale.out_of_order():
            yield f"The correlation levels of {name} are out of order, and are used as they are. {' '.join(sentences)}"

    def _profiles(self, precursor: Precursor, family: Family) -> Answers[Profile] | None:
        stated = {
            name: self.beliefs(name).profile(precursor, family)
            for name in self.names
            if _stands(name, self.beliefs(name).about(precursor.code))
        }
        given = {name: profile for name, profile in stated.items() if self._possible(profile)}
        if given:
            return Answers.of(given, partial(self._typical, family))
        unrated = Profile({}, None, family.residual == "shared", family.invariant)
        return Answers({}, unrated) if unrated.shared else None

    def _blocks(self, factors: list[str]) -> Answers[Array]:
        given = {
            name: class_matrix(factors, self.beliefs(name).correlations(factors))
            for name in self.names
            if _stands(name, [*self.beliefs(name).within(factors)])
        }
        return Answers.of(given, average) if given else Answers({}, np.eye(len(factors)))

    def _typical(self, family: Family, profiles: list[Profile]) -> Profile:
        """The average; or, if that is not a possible answer itself, the answer nearest to it."""
        if len(profiles) == 1:
            return profiles[0]
        rows = np.array([[*self._row(profile), profile.residual] for profile in profiles])
        *loadings, residual = centre = average(rows)
        mean = Profile(
            dict(zip(self.layout.factors, loadings, strict=True)), residual, profiles[0].shared, family.invariant
        )
        if self._possible(mean):
            return mean
        # Two answers are always equally near their average. The lower loadings then win, whoever gave them.
        distances = merge_ties(((rows - centre) ** 2).sum(axis=1))
        return profiles[min(range(len(rows)), key=lambda at: (distances[at], *rows[at]))]

    def _possible(self, profile: Profile) -> bool:
        return not any(profile.faults(self._classes))

    def _row(self, profile: Profile) -> list[float]:
        return [profile.loadings.get(factor, 0.0) for factor in self.layout.factors]


def _mean(values: list[float]) -> float:
    return float(average(values))


def _says_something(beliefs: Beliefs) -> bool:
    loadings = [row for rows in beliefs.loadings.values() for row in rows.values()]
    return not all(row.declined for row in (*loadings, *beliefs.commonality.values(), *beliefs.pairs.values()))


def _stands(name: str, rows: list[JudgementRow]) -> bool:
    """A panelist's silence means zeros. The group's silence means that it agreed on nothing."""
    return not all(row.declined for row in rows) if rows else name != AGREED


def _partial(rows: list[JudgementRow]) -> bool:
    return not rows or any(row.declined for row in rows)
