"""Each panelist's injury atoms, with the gaps filled and reported."""

from collections.abc import Iterator

from assessment.engine.panel.gaps import Answers, average, borrowing
from elicitation.fitting.injury import Beta, fit_beta
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.injuries import Atom, InjuryBound, atom_means
from elicitation.text.wording import listing


class Bounds:
    """The atoms' `means`, and everyone's 99th percentile of each in `p99`. `names` are those who gave one."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.means = atom_means(snapshot)
        self._without_mean = [atom.code for atom in snapshot.rows(Atom) if atom.code not in self.means]
        self.p99: dict[str, Answers[float]] = {}
        active: set[str] = set()
        for code in self.means:
            given = {name: row.p99 or 0 for name, row in snapshot.answers(InjuryBound, code).items()}
            if given:
                self.p99[code] = Answers.of(given, lambda values: float(average(values)))
                active.update(given)
        self.names = [name for name in (*snapshot.panelists, AGREED) if name in active]

    def missing(self) -> Iterator[Problem]:
        """The atoms that have no mean, and those that nobody has judged."""
        if self._without_mean:
            message = f"Give a mean, or add a hazard, for {listing(self._without_mean, limit=8)}."
            yield Problem(message, table=Atom.table)
        unanswered = [code for code in self.means if code not in self.p99]
        if unanswered:
            message = f"Nobody has given a 99th percentile for {listing(unanswered, limit=8)}."
            yield Problem(message, table=InjuryBound.table)

    def atoms(self, name: str) -> list[Beta]:
        """For each atom, the beta distribution with the model's mean and the panelist's 99th percentile."""
        return [fit_beta(mean, self.p99[code].held_by(name)) for code, mean in self.means.items()]

    def gaps(self, name: str) -> Iterator[str]:
        """Says which atoms the panelist skipped, and whose answer counts instead."""
        return borrowing(name, "99th percentile for", self.p99)
