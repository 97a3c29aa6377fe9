"""Each panelist's judgements of the precursors as numbers, with the gaps filled and reported."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from assessment.engine.covariance.matrix import Layout, Opinion, Rates
from assessment.engine.panel.gaps import Answers, all_agreed, average, borrowing, who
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
        self.layout = Layout(snapshot)
        self._snapshot = snapshot
        self._classes = class_of_factors(snapshot)
        self._beliefs = beliefs_of(snapshot)
        yearly = events_per_year(snapshot)
        # By family and then by panelist. A family that expects no events needs no waiting time.
        self._waits = {code: snapshot.answers(WaitingTime, code) for code, events in yearly.items() if events}
        self.names = self._names()
        # Everyone's answers: σ/μ by family, loadings by precursor, and the factors' correlations by class.
        self.spreads = self._spreads(yearly)
        self.profiles = self._profiles_by_precursor()
        self.blocks = {name: self._blocks(factors) for name, factors in self.layout.classes.items()}

    def beliefs(self, name: str) -> Beliefs:
        """The panelist's own answers about correlation, with no gap filled."""
        return self._beliefs.get(name) or Beliefs(self._snapshot)

    def chose_gamma(self, name: str, family: str) -> bool:
        wait = self._waits.get(family, {}).get(name)
        return wait is not None and wait.rate == "gamma"

    def gamma_families(self, name: str) -> list[str]:
        """The families that have a gamma rate for this panelist, by their own choice or by one that stands in."""
        return [family.code for family in self.layout.families if self._holds_gamma(name, family.code)]

    @property
    def all_agreed(self) -> bool:
        """Whether the group agreed on everything that anyone judged. A panelist's silence is no judgement here."""
        everyone = self._beliefs.values()
        profiles = {code: each for code, each in self.profiles.items() if any(own.about(code) for own in everyone)}
        blocks = {}
        for name, factors in self.layout.classes.items():
            if any(list(own.within(factors)) for own in everyone):
                blocks[name] = self.blocks[name]
        return all_agreed(self.spreads, profiles, blocks)

    def missing(self) -> Iterator[Problem]:
        """What nobody has judged, so that nothing can stand in for it."""
        unanswered = [code for code in self._waits if code not in self.spreads]
        if unanswered:
            message = f"Nobody has given a waiting time for {listing(unanswered, limit=8)}."
            yield Problem(message, table=WaitingTime.table)
        elif self.layout.precursors and not self.names:
            yield Problem("Nobody has judged the precursors yet.", table=WaitingTime.table)
        unrated = [row.code for row in self.layout.precursors if row.code not in self.profiles]
        if unrated:
            yield Problem(f"Nobody has rated {listing(unrated, limit=8)} against the factors.", table=Loading.table)

    def rates(self, name: str) -> Rates:
        """The precursors' distribution for a panelist, or for PANEL from the average of each judgement."""
        layout = self.layout
        profiles = [self.profiles[precursor.code].held_by(name) for precursor in layout.precursors]
        loadings = np.array([self._row(profile) for profile in profiles])
        spreads = np.zeros(len(layout.families))
        for index, family in enumerate(layout.families):
            if family.code in self.spreads:
                spreads[index] = self.spreads[family.code].held_by(name)
        opinion = Opinion(
            loadings=loadings.reshape(len(profiles), len(layout.factors)),
            residual=np.array([profile.residual for profile in profiles]),
            classes={group: answers.held_by(name) for group, answers in self.blocks.items()},
            spreads=spreads,
            gamma=np.array([self._holds_gamma(name, family.code) for family in layout.families], dtype=bool),
        )
        return Rates(layout, opinion)

    def gaps(self, name: str) -> Iterator[str]:
        """Says what the panelist skipped, and what counts instead."""
        yield from borrowing(name, "waiting time for", self.spreads)
        yield from borrowing(name, "loadings for", self.profiles)
        yield from borrowing(name, "correlations within", self.blocks)
        if zeros := self._counted_as_zero(name):
            yield f"{who(name)} left levels unrated for {listing(zeros, limit=8)}. They count as no correlation."
        if sentences := self.beliefs(name).scale.out_of_order():
            yield f"The correlation levels of {name} are out of order, and are used as they are. {' '.join(sentences)}"

    def _holds_gamma(self, name: str, family: str) -> bool:
        """A borrowed waiting time brings its kind of rate along. An average is gamma if any answer in it is."""
        chosen = {each: self.chose_gamma(each, family) for each in self._waits.get(family, {})}
        return Answers.of(chosen, any).held_by(name)

    def _counted_as_zero(self, name: str) -> list[str]:
        """The precursors and classes for which the panelist's own answer counts, though they left levels unrated."""
        beliefs = self.beliefs(name)
        subjects = []
        for code, answers in self.profiles.items():
            if name not in answers.given or not _incomplete(list(beliefs.loadings.get(code, {}).values())):
                continue
            # Where nobody sees a loading, the zeros are not worth a note.
            if any(any(other.loadings.values()) for other in answers.given.values()):
                subjects.append(code)
        for group, factors in self.layout.classes.items():
            if name in self.blocks[group].given and _incomplete(list(beliefs.within(factors))):
                subjects.append(f"the class {group}")
        return subjects

    def _names(self) -> list[str]:
        active = {name for name, beliefs in self._beliefs.items() if _says_something(beliefs)}
        for waits in self._waits.values():
            active.update(waits)
        return [name for name in (*self._snapshot.panelists, AGREED) if name in active]

    def _spreads(self, yearly: Mapping[str, float]) -> dict[str, Answers[float]]:
        spreads = {}
        for code, waits in self._waits.items():
            if waits:
                given = {name: wait.spread(yearly[code]) for name, wait in waits.items()}
                spreads[code] = Answers.of(given, _mean)
        return spreads

    def _profiles_by_precursor(self) -> dict[str, Answers[Profile]]:
        profiles = {}
        for precursor, family in zip(self.layout.precursors, self.layout.family, strict=True):
            if answers := self._profiles(precursor, self.layout.families[family]):
                profiles[precursor.code] = answers
        return profiles

    def _profiles(self, precursor: Precursor, family: Family) -> Answers[Profile] | None:
        """None if nobody gave a possible answer, unless a shared residual ties the precursor to its family anyway."""
        given = {}
        for name in self.names:
            beliefs = self.beliefs(name)
            if not _counts_as_answer(name, beliefs.about(precursor.code)):
                continue
            profile = beliefs.profile(precursor, family)
            if self._possible(profile):
                given[name] = profile
        if given:
            return Answers.of(given, partial(self._typical, family))
        if family.residual == "shared":
            return Answers({}, Profile({}, None, True, family.invariant))
        return None

    def _blocks(self, factors: list[str]) -> Answers[Array]:
        """The correlation matrix of one class. Its factors are independent if nobody answered."""
        given = {}
        for name in self.names:
            beliefs = self.beliefs(name)
            if _counts_as_answer(name, list(beliefs.within(factors))):
                given[name] = class_matrix(factors, beliefs.correlations(factors))
        if not given:
            return Answers({}, np.eye(len(factors)))
        return Answers.of(given, average)

    def _typical(self, family: Family, profiles: list[Profile]) -> Profile:
        """The average; or, if that is not a possible answer itself, the answer nearest to it."""
        if len(profiles) == 1:
            return profiles[0]
        rows = np.array([[*self._row(profile), profile.residual] for profile in profiles])
        centre = average(rows)
        loadings = dict(zip(self.layout.factors, centre[:-1], strict=True))
        mean = Profile(loadings, centre[-1], profiles[0].shared, family.invariant)
        if self._possible(mean):
            return mean
        # Two answers are always equally near their average. The lower loadings then win, whoever gave them.
        distances = merge_ties(((rows - centre) ** 2).sum(axis=1))
        nearest = min(range(len(rows)), key=lambda index: (distances[index], rows[index].tolist()))
        return profiles[nearest]

    def _possible(self, profile: Profile) -> bool:
        return not any(profile.faults(self._classes))

    def _row(self, profile: Profile) -> list[float]:
        return [profile.loadings.get(factor, 0.0) for factor in self.layout.factors]


def _mean(values: list[float]) -> float:
    return float(average(values))


def _says_something(beliefs: Beliefs) -> bool:
    loadings = [row for rows in beliefs.loadings.values() for row in rows.values()]
    return not all(row.declined for row in (*loadings, *beliefs.commonality.values(), *beliefs.pairs.values()))


def _counts_as_answer(name: str, rows: list[JudgementRow]) -> bool:
    """A panelist's silence means zeros. The group's silence means that it agreed on nothing."""
    if not rows:
        return name != AGREED
    return not all(row.declined for row in rows)


def _incomplete(rows: list[JudgementRow]) -> bool:
    return not rows or any(row.declined for row in rows)
