"""The tasks that give a known mean its spread: a family's waiting time, and an injury atom's 99th percentile."""

from collections.abc import Sequence
from dataclasses import dataclass

from scipy import stats

from elicitation.fitting.injury import fit_beta, possible_bounds
from elicitation.fitting.waiting import PER_YEAR
from elicitation.storage import Setup
from elicitation.tables import Snapshot
from elicitation.tables.rows import Row
from elicitation.tables.rows.coded import valid_range
from elicitation.tables.rows.injuries import Atom, InjuryBound, atom_means
from elicitation.tables.rows.precursors import Family, Precursor, WaitingTime, events_per_year, valid_waits
from elicitation.text.chances import chances_as_text
from elicitation.text.wording import exact, rounded
from frontend.expert.picture import CurvePlot, curve_plot
from frontend.expert.tasks.base import Task, Typed
from frontend.expert.tasks.rule_sets import Review, review

_MEMBERS_SHOWN = 12
# A rate with a smaller coefficient of variation is said to be known exactly.
_NO_SPREAD = 1e-4


@dataclass(frozen=True)
class WaitingContent:
    """`ranges` has the valid answers in each unit."""

    members: str
    mean_wait: str
    ranges: dict[str, str]


@dataclass(frozen=True)
class WaitingFeedback:
    """A rate that is known exactly has only `wait`. The spreads are standard deviations in percent of the mean."""

    wait: str
    spread: str = ""
    spread_if_shorter: str = ""
    interval: str = ""
    picture: CurvePlot | None = None


class WaitingTask(Task[Family, WaitingTime]):
    """A long wait for a family's next event, which implies how uncertain its rate is."""

    slug = "waits"
    title = "Waiting times"
    kind = WaitingTime
    minutes_each = 2

    def subjects(self, setup: Setup) -> dict[int, Row]:
        yearly = events_per_year(setup.snapshot)
        return {pk: row for pk, row in super().subjects(setup).items() if yearly.get(row.own_code)}

    def fields(self, snapshot: Snapshot, subject: Family, stored: Sequence[WaitingTime]) -> list[str]:
        return ["t95", "unit", "rate"]

    def complete(self, snapshot: Snapshot, subject: Family, typed: Typed) -> bool:
        return "t95" in typed and "unit" in typed

    def describe(self, snapshot: Snapshot, subject: Family, rows: Sequence[WaitingTime]) -> str:
        wait = _wait_in_words(rows[0])
        return f"{wait}, with a gamma rate" if rows[0].rate == "gamma" else wait

    def content(self, snapshot: Snapshot, subject: Family, fields: Sequence[str]) -> WaitingContent:
        per_year = events_per_year(snapshot)[subject.code]
        unit = _natural_unit(per_year)
        return WaitingContent(
            members=_members(snapshot, subject),
            mean_wait=f"{rounded(PER_YEAR[unit] / per_year)} {unit}",
            ranges={each: " to ".join(valid_range(*valid_waits(per_year, each))) for each in PER_YEAR},
        )

    def feedback(self, snapshot: Snapshot, subject: Family, rows: Sequence[WaitingTime]) -> WaitingFeedback:
        answer = rows[0]
        per_year = events_per_year(snapshot)[subject.code]
        spread = answer.spread(per_year)
        if spread < _NO_SPREAD:
            return WaitingFeedback(_wait_in_words(answer))
        if answer.rate == "gamma":
            rate = stats.gamma(spread**-2, scale=per_year * spread**2)
        else:
            rate = stats.truncnorm(-1 / spread, float("inf"), per_year, per_year * spread)
        spread_if_shorter = answer.spread(0.99 * per_year)  # only the product of the rate and the wait matters
        digits = 2 if spread > 0.05 else 4
        return WaitingFeedback(
            wait=_wait_in_words(answer),
            spread=rounded(100 * spread, 2),
            spread_if_shorter=rounded(100 * spread_if_shorter, 2),
            interval=" to ".join(rounded(end, digits) for end in rate.ppf([0.05, 0.95])),
            picture=curve_plot(rate, {"Mean": per_year}, "events per year"),
        )


def _wait_in_words(answer: WaitingTime) -> str:
    return f"{exact(answer.t95 or 0)} {answer.unit}"


def _natural_unit(per_year: float) -> str:
    """Years or months if the mean wait is at least two of them, and otherwise days."""
    if per_year <= 0.5:
        return "years"
    if per_year <= 6:
        return "months"
    return "days"


def _members(snapshot: Snapshot, family: Family) -> str:
    members = [row.text or row.code for row in snapshot.rows(Precursor) if row.family == family.code]
    shown = members[:_MEMBERS_SHOWN]
    if len(members) > _MEMBERS_SHOWN:
        shown.append(f"and {len(members) - _MEMBERS_SHOWN:,} more")
    return "; ".join(shown)


@dataclass(frozen=True)
class AtomContent:
    mean: str
    range: str


@dataclass(frozen=True)
class AtomFeedback:
    p99: str
    interval: str
    picture: CurvePlot
    review: Review | None


class AtomTask(Task[Atom, InjuryBound]):
    """The 99th percentile of an injury atom, which with its mean fixes a beta distribution."""

    slug = "atoms"
    title = "Injuries"
    kind = InjuryBound
    minutes_each = 1.5

    def subjects(self, setup: Setup) -> dict[int, Row]:
        means = atom_means(setup.snapshot)
        return {pk: row for pk, row in super().subjects(setup).items() if row.own_code in means}

    def describe(self, snapshot: Snapshot, subject: Atom, rows: Sequence[InjuryBound]) -> str:
        return f"1 chance in 100 above {exact(rows[0].p99 or 0)}"

    def content(self, snapshot: Snapshot, subject: Atom, fields: Sequence[str]) -> AtomContent:
        mean = atom_means(snapshot)[subject.code]
        return AtomContent(mean=rounded(mean, 4), range=" to ".join(valid_range(*possible_bounds(mean))))

    def feedback(self, snapshot: Snapshot, subject: Atom, rows: Sequence[InjuryBound]) -> AtomFeedback:
        mean = atom_means(snapshot)[subject.code]
        p99 = rows[0].p99 or 0
        fitted = fit_beta(mean, p99)
        marked = {"Mean": mean, "Your value": p99}
        return AtomFeedback(
            p99=exact(p99),
            interval=" and ".join(chances_as_text(fitted.quantile(0.05), fitted.quantile(0.95))),
            picture=curve_plot(stats.beta(fitted.alpha, fitted.beta), marked, "chance of harm"),
            review=review(snapshot, rows[0]),
        )
