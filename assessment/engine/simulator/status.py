"""Where a study's runs stand, and what could be planned next."""

from collections.abc import Sequence

from pydantic import Field

from assessment.engine.job import Result
from assessment.engine.simulator.advice import advice_on
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.method import missing_from
from assessment.engine.simulator.plans import Kind, Planner, default_choice, why_not_variable
from assessment.engine.simulator.polynomial import term_count
from assessment.engine.simulator.runs import Runs
from assessment.engine.simulator.small_sample import ENOUGH_RUNS
from elicitation.tables import InputError
from elicitation.tables.rows.simulator import PURPOSES, Purpose


class Tally(Result):
    returned: int
    waiting: int
    failed: int


class Offer(Result):
    kind: Kind
    order: int | None = None
    size: int = Field(description="The runs that the method needs in all.")
    runs: int | None = Field(description="The runs that planning it now would add. Null if it is too large.")


class Status(Result):
    tallies: dict[Purpose, Tally]
    missing: list[int] = Field(description="The numbers of the runs that are still awaited.")
    advice: list[str]
    ready: bool = Field(description="Whether the returned runs allow an estimate.")
    chosen: list[str] = Field(description="The parameters that the offers are for.")
    offers: list[Offer]
    obstacles: list[str] = Field(description="Why nothing can be planned for these parameters.")


def status(design: Design, chosen: Sequence[str] | None = None) -> Status:
    """The state of the runs, with an offer of each plan for the `chosen` parameters, or else the default ones."""
    if chosen is None:
        chosen = default_choice(design)
    offers = []
    obstacles = []
    try:
        offers = _offers(Planner.of(design, chosen))
    except InputError as error:
        obstacles = [problem.message for problem in error.problems]

    runs = design.runs
    numbered = runs.labels > 0
    not_variable = [problem.message for problem in why_not_variable(design, design.varied)]
    return Status(
        tallies=_tallies(runs),
        missing=sorted(runs.labels[runs.waiting & numbered].tolist()),
        advice=advice_on(design) + not_variable,
        ready=not any(missing_from(design)),
        chosen=list(chosen),
        offers=offers,
        obstacles=obstacles,
    )


def _tallies(runs: Runs) -> dict[Purpose, Tally]:
    tallies = {}
    for purpose in PURPOSES:
        own = runs.with_purpose(purpose)
        if len(own):
            tallies[purpose] = Tally(returned=own.usable.sum(), waiting=own.waiting.sum(), failed=own.failed.sum())
    return tallies


def _offers(planner: Planner) -> list[Offer]:
    offers = [Offer(kind="sweep", size=2 * planner.chosen.sum() + 1, runs=len(planner.sweep()))]
    for order in (2, 3):
        size = term_count(int(planner.varied.sum()), order)
        offers.append(Offer(kind="collocation", order=order, size=size, runs=planner.collocation_shortfall(order)))
    offers.append(Offer(kind="sample", size=ENOUGH_RUNS, runs=ENOUGH_RUNS))
    return offers
