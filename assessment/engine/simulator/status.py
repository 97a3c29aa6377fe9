"""Where a study's runs stand, and what could be planned next."""

from collections.abc import Sequence

from pydantic import Field

from assessment.engine.job import Result
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.gaps import gaps
from assessment.engine.simulator.method import lacking
from assessment.engine.simulator.plans import Kind, Planner, default_choice, unfit
from assessment.engine.simulator.polynomial import term_count
from assessment.engine.simulator.small_sample import ENOUGH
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
    runs = design.runs
    chosen = default_choice(design) if chosen is None else chosen
    try:
        offers, obstacles = _offers(Planner.of(design, chosen)), []
    except InputError as error:
        offers, obstacles = [], [problem.message for problem in error.problems]
    return Status(
        tallies={
            purpose: Tally(returned=own.usable.sum(), waiting=own.waiting.sum(), failed=own.failed.sum())
            for purpose in PURPOSES
            if len(own := runs[runs.purposes == purpose])
        },
        missing=sorted(runs.labels[runs.waiting & (runs.labels > 0)].tolist()),
        advice=[*gaps(design), *(problem.message for problem in unfit(design, design.varied))],
        ready=not any(lacking(design)),
        chosen=list(chosen),
        offers=offers,
        obstacles=obstacles,
    )


def _offers(planner: Planner) -> list[Offer]:
    varied = planner.varied
    return [
        Offer(kind="sweep", size=2 * planner.chosen.sum() + 1, runs=len(planner.sweep())),
        *(
            Offer(
                kind="collocation",
                order=order,
                size=term_count(int(varied.sum()), order),
                runs=planner.design.shortfall(order, planner.counted_on, varied),
            )
            for order in (2, 3)
        ),
        Offer(kind="sample", size=ENOUGH, runs=ENOUGH),
    ]
