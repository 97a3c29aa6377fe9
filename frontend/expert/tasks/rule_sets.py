"""What an expert's answers about the injury atoms mean for the rule sets that combine them."""

from dataclasses import dataclass

import numpy as np

from assessment.engine.injuries.rules import Rules
from assessment.engine.injuries.spreads import chances_of_injury, spread_of
from elicitation.fitting.injury import Beta, fit_beta
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.injuries import Atom, Hazard, InjuryBound, RuleSet
from elicitation.text.chances import chances_as_text
from elicitation.text.wording import listing, percent

_SHOWN = 6


@dataclass(frozen=True)
class Situation:
    """A rule set in words, with the chance that a person in it is hurt."""

    name: str
    mean: str
    low: str
    high: str


@dataclass(frozen=True)
class Review:
    """`situations` are some of the `total` different ones. `unanswered` names the hazards that count as certain."""

    situations: list[Situation]
    total: int
    unanswered: str
    has_strengths: bool


def review(snapshot: Snapshot, answer: InjuryBound) -> Review | None:
    """From this answer and the panelist's own others, never anyone else's. None if no rule set uses the atom."""
    rule_sets = _using(snapshot, answer.atom)
    if not rule_sets:
        return None
    rules = Rules(snapshot, only=rule_sets)
    shown = _mildest_to_worst(rules)
    atoms = _atoms(snapshot, rules, answer)
    situations = [_situation(_name(snapshot, rule_sets[at]), chances_of_injury(rules, at, atoms)) for at in shown]
    used = {atom for at in shown for atom in rules.atoms_in(at)}
    certain = [code for code, index in rules.atoms.items() if index in used and not isinstance(atoms[index], Beta)]
    unanswered = listing([f"“{_atom_words(snapshot, code)}”" for code in certain], limit=4) if certain else ""
    weights = [weight for at in shown if not rule_sets[at].text for weight in rule_sets[at].numbers.values()]
    return Review(situations, len(rule_sets), unanswered, has_strengths=any(0 < weight < 1 for weight in weights))


def _using(snapshot: Snapshot, atom: str) -> list[RuleSet]:
    """Rule sets that differ only in their code count once."""
    hazards = {row.code for row in snapshot.rows(Hazard) if row.atom == atom}
    distinct: dict[object, RuleSet] = {}
    for row in snapshot.rows(RuleSet):
        if row.numbers.get(atom) or hazards.intersection(row.hazards):
            weights = frozenset(pair for pair in row.numbers.items() if pair[1])
            distinct.setdefault((row.text, row.hazards, weights), row)
    return list(distinct.values())


def _mildest_to_worst(rules: Rules) -> list[int]:
    """A few rule sets, evenly spaced in the order of their chance of injury."""
    means = np.array(list(rules.means.values()))[:, None]
    ordered = sorted(rules.codes.values(), key=lambda rule_set: rules.any_injury(rule_set, means)[0])
    places = np.linspace(0, len(ordered) - 1, min(_SHOWN, len(ordered)))
    return [ordered[round(place)] for place in places]


def _atoms(snapshot: Snapshot, rules: Rules, answer: InjuryBound) -> list[Beta | float]:
    """An atom that the panelist has not answered stays at its mean."""
    atoms: list[Beta | float] = []
    for code, mean in rules.means.items():
        own = answer if code == answer.atom else snapshot.answer(InjuryBound, answer.panelist, code)
        atoms.append(fit_beta(mean, own.p99) if own and own.p99 and not own.declined else mean)
    return atoms


def _situation(name: str, chances: Array) -> Situation:
    spread = spread_of(chances)
    return Situation(name, *chances_as_text(float(chances.mean()), spread.p5, spread.p95))


def _name(snapshot: Snapshot, rule_set: RuleSet) -> str:
    if rule_set.text:
        return rule_set.text
    if rule_set.hazards:
        return " → ".join(_hazard_words(snapshot, code) for code in rule_set.hazards)
    parts = []
    for atom in snapshot.rows(Atom):
        weight = rule_set.numbers.get(atom.code)
        if weight == 1:
            parts.append(atom.text or atom.code)
        elif weight:
            parts.append(f"{atom.text or atom.code} ({percent(weight)})")
    return " + ".join(parts)


def _hazard_words(snapshot: Snapshot, code: str) -> str:
    hazard = snapshot.get(Hazard, code)
    assert hazard
    return hazard.text or _atom_words(snapshot, hazard.atom)


def _atom_words(snapshot: Snapshot, code: str) -> str:
    """As the atom's own card is titled."""
    row = snapshot.get(Atom, code)
    assert row
    return row.text or code
