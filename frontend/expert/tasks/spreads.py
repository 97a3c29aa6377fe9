"""The forms that give a known mean its spread: a family's waiting time, and an injury atom's 99th percentile."""

from collections.abc import Sequence
from typing import Any

from scipy import stats

from elicitation.fitting.injury import fit_beta, possible_bounds
from elicitation.fitting.waiting import PER_YEAR
from elicitation.storage import Setup
from elicitation.tables import Snapshot
from elicitation.tables.rows import Row
from elicitation.tables.rows.coded import valid_range
from elicitation.tables.rows.injuries import Atom, InjuryBound, atom_means
from elicitation.tables.rows.precursors import Family, Precursor, WaitingTime, events_per_year, valid_waits
from elicitation.text.wording import exact, rounded
from frontend.expert.curve import curve_plot
from frontend.expert.tasks.base import Task, Typed


class WaitingTask(Task):
    slug = "waits"
    title = "Waiting times"
    kind = WaitingTime
    minutes_each = 2

    def subjects(self, setup: Setup) -> dict[int, Row]:
        yearly = events_per_year(setup.snapshot)
        return {pk: row for pk, row in super().subjects(setup).items() if yearly.get(row.own_code)}

    def fields(self, snapshot: Snapshot, subject: Family, stored: Sequence[Any]) -> list[str]:
        return ["t95", "unit", "rate"]

    def complete(self, snapshot: Snapshot, subject: Family, typed: Typed) -> bool:
        return "t95" in typed and "unit" in typed

    def describe(self, snapshot: Snapshot, subject: Family, rows: Sequence[WaitingTime]) -> str:
        return f"{exact(rows[0].t95 or 0)} {rows[0].unit}" + ", with a gamma rate" * (rows[0].rate == "gamma")

    def context(self, snapshot: Snapshot, subject: Family, fields: Sequence[str]) -> dict[str, Any]:
        per_year = events_per_year(snapshot)[subject.code]
        unit = "years" if per_year <= 0.5 else "months" if per_year <= 6 else "days"
        members = [row.text or row.code for row in snapshot.rows(Precursor) if row.family == subject.code]
        return {
            "members": "; ".join(members[:12]) + f"; and {len(members) - 12:,} more" * (len(members) > 12),
            "mean_wait": f"{rounded(PER_YEAR[unit] / per_year)} {unit}",
            "ranges": {each: " to ".join(valid_range(*valid_waits(per_year, each))) for each in PER_YEAR},
        }

    def feedback(self, snapshot: Snapshot, subject: Family, rows: Sequence[WaitingTime]) -> dict[str, Any]:
        row, per_year = rows[0], events_per_year(snapshot)[subject.code]
        spread = row.spread(per_year)
        said = {"wait": f"{exact(row.t95 or 0)} {row.unit}", "spread": rounded(100 * spread, 2)}
        if spread < 1e-4:
            return said
        if row.rate == "gamma":
            rate = stats.gamma(spread**-2, scale=per_year * spread**2)
        else:
            rate = stats.truncnorm(-1 / spread, float("inf"), per_year, per_year * spread)
        shorter = row.spread(0.99 * per_year)  # only the product of the rate and the wait matters
        return said | {
            "interval": " to ".join(rounded(end, 2 if spread > 0.05 else 4) for end in rate.ppf([0.05, 0.95])),
            "shorter": rounded(100 * shorter, 2),
            "picture": curve_plot(rate, {"Mean": per_year}, "events per year"),
        }


class AtomTask(Task):
    slug = "atoms"
    title = "Injuries"
    kind = InjuryBound
    minutes_each = 1.5

    def subjects(self, setup: Setup) -> dict[int, Row]:
        means = atom_means(setup.snapshot)
        return {pk: row for pk, row in super().subjects(setup).items() if row.own_code in means}

    def fields(self, snapshot: Snapshot, subject: Atom, stored: Sequence[Any]) -> list[str]:
        return ["p99"]

    def complete(self, snapshot: Snapshot, subject: Atom, typed: Typed) -> bool:
        return "p99" in typed

    def describe(self, snapshot: Snapshot, subject: Atom, rows: Sequence[InjuryBound]) -> str:
        return f"1 chance in 100 above {exact(rows[0].p99 or 0)}"

    def context(self, snapshot: Snapshot, subject: Atom, fields: Sequence[str]) -> dict[str, Any]:
        mean = atom_means(snapshot)[subject.code]
        return {"mean": rounded(mean, 4), "range": " to ".join(valid_range(*possible_bounds(mean)))}

    def feedback(self, snapshot: Snapshot, subject: Atom, rows: Sequence[InjuryBound]) -> dict[str, Any]:
        mean, p99 = atom_means(snapshot)[subject.code], rows[0].p99 or 0
        atom = fit_beta(mean, p99)
        return {
            "p99": exact(p99),
            "interval": " and ".join(rounded(atom.quantile(level)) for level in (0.05, 0.95)),
            "picture": curve_plot(
                stats.beta(atom.alpha, atom.beta), {"Mean": mean, "Your value": p99}, "chance of harm"
            ),
        }
