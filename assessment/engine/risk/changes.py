"""What an option's changes do to the precursors and the events of a cut-set model."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from assessment.engine.covariance.matrix import Indices, Layout, Mask
from assessment.engine.decision.lead import Change, Changes
from assessment.engine.decision.parts import change_of_part
from assessment.engine.risk.model import RiskModel
from elicitation.fitting.scales import Array
from elicitation.tables.rows.precursors import Family, Precursor
from elicitation.tables.rows.risk import Event


@dataclass(frozen=True)
class RowChange:
    """A change of some `rows` of the rates or of the events. `probabilities` marks those that cannot exceed 1."""

    code: str
    rows: Indices
    change: Change
    probabilities: Mask

    def applied_to(self, values: Array) -> tuple[Array, int]:
        """The new rows, and in how many samples a probability had to be moved back to 1."""
        before = values[self.rows]
        after = np.broadcast_to(self.change.applied_to(before), before.shape)
        if not self.probabilities.any():
            return after, 0
        # A normal rate can exceed 1 as it is. That is not the option's doing, so it stays.
        ceilings = np.where(self.probabilities[:, None], 1 if self.change.replaces else np.maximum(before, 1), np.inf)
        return np.minimum(after, ceilings), int((after > ceilings).any(axis=0).sum())

    def in_batch(self, batch: slice) -> Self:
        amount = self.change.amount
        if amount.shape[-1:] in ((), (1,)):
            return self
        return replace(self, change=replace(self.change, amount=amount[..., batch]))


def changed(values: Array, changes: list[RowChange], clipped: Counter[str]) -> Array:
    """Rates or events by samples, after the changes. `clipped` counts the samples in which each was cut off at 1."""
    if not changes:
        return values
    result = values.copy()
    for each in changes:
        result[each.rows], count = each.applied_to(values)
        if count:
            clipped[each.code] += count
    return result


class Changeable:
    """The precursors, families and events that are in some cut set, by their keys.

    A precursor is a probability if some cut set has its complement. An event of at most 1 is one too if it has
    observations or a group, or if a precursor supplies the frequency of one of its cut sets.
    """

    def __init__(self, model: RiskModel, layout: Layout) -> None:
        self._model = model
        self._layout = layout
        used = np.unique(model.products[model.products >= 0] // 2)
        self._precursors = {f"{Precursor.table}:{layout.precursors[at].code}": at for at in used.tolist()}
        self._family_keys = [f"{Family.table}:{family.code}" for family in layout.families]
        self.families = {
            self._family_keys[family]: used[layout.family[used] == family] for family in np.unique(layout.family[used])
        }
        events = model.branches.events
        in_paths = np.unique(model.paths[model.paths >= 0] // 2)
        self._events = {f"{Event.table}:{events[at].code}": at for at in in_paths.tolist()}
        self._rate_is_probability = _complemented(model.products, len(layout.precursors))
        self._event_is_probability = self._probabilities_among_events()

    def __contains__(self, key: str) -> bool:
        return key in self._precursors or key in self.families or key in self._events

    def of_rates(self, changes: Changes) -> list[RowChange]:
        """Each changed precursor is in one of them."""
        own = {self._precursors[key]: change for key, change in changes.items() if key in self._precursors}
        found: list[RowChange] = []
        for at, change in own.items():
            whole = changes.get(self._family_keys[self._layout.family[at]])
            found += self._of_members(self._layout.precursors[at].code, np.array([at]), change, whole)
        for key in filter(self.families.__contains__, changes):
            others = np.setdiff1d(self.families[key], list(own)).astype(np.intp)
            found += self._of_members(key.partition(":")[2], others, None, changes[key])
        return found

    def of_events(self, changes: Changes) -> list[RowChange]:
        found = []
        for key in filter(self._events.__contains__, changes):
            rows = np.array([self._events[key]])
            found.append(RowChange(key.partition(":")[2], rows, changes[key], self._event_is_probability[rows]))
        return found

    def _of_members(self, code: str, rows: Indices, own: Change | None, whole: Change | None) -> Iterator[RowChange]:
        change = change_of_part(own, whole, self._shares(rows)[:, None])
        if change and len(rows):
            yield RowChange(code, rows, change, self._rate_is_probability[rows])

    def _shares(self, rows: Indices) -> Array:
        """Of their family's mean. In a family that expects no events, the shares are equal."""
        layout = self._layout
        families = layout.family[rows]
        totals = layout.family_mean[families]
        return np.divide(layout.mean[rows], totals, out=1 / np.bincount(layout.family)[families], where=totals > 0)

    def _probabilities_among_events(self) -> Mask:
        model = self._model
        events = model.branches.events
        stated = np.array([bool(row.observations or row.group) for row in events], dtype=bool)
        with_precursor = np.isin(np.arange(len(events)), model.paths[model.term_path[model.term_sizes() > 0]] // 2)
        return (model.branches.means <= 1) & (stated | with_precursor | _complemented(model.paths, len(events)))


def _complemented(rows: Indices, count: int) -> Mask:
    """Of so many inputs, those whose complement is in one of these rows of literals."""
    return np.isin(2 * np.arange(count) + 1, rows)
