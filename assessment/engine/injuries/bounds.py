"""Each panelist's injury atoms, with the gaps filled and reported."""

from collections.abc import Iterator

from assessment.engine.panel.gaps import Answers, average, borrowing
from elicitation.fitting.injury import Beta, fit_beta
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.injuries import Atom, InjuryBound, atom_means
from elicitation.text.wording import listing


class Bounds:
    def __init__(self, snapshot: Snapshot) -> None:
        self.means = atom_means(snapshot)
        self._undefined = [atom.code for atom in snapshot.rows(Atom) if atom.code not in self.means]
        self.p99 = {
            code: Answers.of({name: row.p99 or 0 for name, row in rows.items()}, lambda some: float(average(some)))
            for code in self.means
            if (rows := snapshot.answers(InjuryBound, code))
        }
        active = {name for answers in self.p99.values() for name in answers.given}
        self.names = [name for name in (*snapshot.panelists, AGREED) if name in active]

    def missing(self) -> Iterator[Problem]:
        if self._undefined:
            yield Problem(f"Give a mean, or add a hazard, for {listing(self._undefined, limit=8)}.", table=Atom.table)
        if unanswered := [code for code in self.means if code not in self.p99]:
            yield Problem(
                f"Nobody has given a 99th percentile for {listing(unanswered, limit=8)}.", table=InjuryBound.table
            )

    def atoms(self, name: str) -> list[Beta]:
        return [fit_beta(mean, self.p99[code].held_by(name)) for code, mean in self.means.items()]

    def gaps(self, name: str) -> Iterator[str]:
        return borrowing(name, "99th percentile for", self.p99)
