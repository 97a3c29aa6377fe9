"""What the reader should know of the gaps and approximations behind a bias assessment."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

import numpy as np

from assessment.engine.bias.model import RiskModel, states_risk
from assessment.engine.bias.results import BiasMember
from elicitation.fitting.scales import Scale
from elicitation.rounding import TIE
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.bias import Parameter, Sensitivity
from elicitation.text.wording import counted, listing, times

# Two figures for the same risk that differ by more than this share get a note.
TOLERANCE = 0.1


def on_unassessed(parameters: Sequence[str], assumptions: Sequence[str]) -> Iterator[str]:
    """Names the items that the risk leaves out."""
    consequence = "The risk leaves out their effect, so the interval may be too narrow."
    if parameters:
        yield (
            "Not assessed, because nobody rated both uncertainty and sensitivity: "
            f"{counted(len(parameters), 'parameter')} ({listing(parameters, limit=12)}). {consequence}"
        )
    if assumptions:
        yield (
            "Not assessed, because nobody rated them: "
            f"{counted(len(assumptions), 'assumption')} ({listing(assumptions, limit=12)}). {consequence}"
        )


def on_panelists(members: Mapping[str, BiasMember]) -> Iterator[str]:
    """Who skipped items, and whose sum of contributions is not close to a lognormal."""
    skipping = []
    for name, member in members.items():
        count = len(member.skipped_parameters) + len(member.skipped_assumptions)
        if count and name != AGREED:
            skipping.append(f"{name} ({count})")
    if skipping:
        who = listing(skipping, limit=12)
        yield (
            f"Some items were skipped: {who}. The agreed answer stands in where there is one, and otherwise the "
            "answers of the others, each with an equal chance."
        )

    differing = [name for name, member in members.items() if member.simulated and not member.simulated.agrees]
    if differing:
        yield (
            f"For {listing(differing, limit=12)}, the lognormal approximation differs from the simulated sum of "
            f"contributions by more than {TOLERANCE:.0%}. Compare the two intervals before relying on the result."
        )


def on_model(snapshot: Snapshot, model: RiskModel) -> Iterator[str]:
    """Where the model's risk came from, and which sensitivities were taken as 0."""
    if not states_risk(snapshot):
        yield "The study states no model risk, so it is worked out from the simulator’s base run."
    elif abs(model.ln_gap) > np.log1p(TOLERANCE) + TIE:
        yield _on_base_run(model)

    listed = {row.parameter for row in snapshot.rows(Sensitivity)}
    unswept = compress(snapshot.rows(Parameter), ~model.swept)
    unlisted = [row.code for row in unswept if row.code not in listed]
    if listed and unlisted:
        codes = listing(unlisted, limit=12)
        yield f"The table of sensitivities has no row for {codes}, so their sensitivity is taken as 0."


def _on_base_run(model: RiskModel) -> str:
    gap = times(float(Scale.LOG.inverse(model.ln_gap)))
    advice = "Check that both give the same risk in the same unit."
    if model.ln_recentred is None:
        return (
            f"The simulator’s base run differs from the stated model risk ({gap}), and the stated one is used. {advice}"
        )
    return (
        f"The simulator’s base run differs ({gap}) from what the model risk and the sensitivities predict there. "
        f"The result follows the run, and the difference counts as parameter bias. {advice}"
    )
