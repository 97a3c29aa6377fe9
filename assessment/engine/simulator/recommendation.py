"""Which estimate to trust."""

from collections.abc import Sequence
from dataclasses import dataclass

from assessment.engine.simulator.results import Chaos, Choice, FirstOrder, Quality, SmallSample, Surrogate
from assessment.engine.simulator.small_sample import ENOUGH_RUNS
from elicitation.text.wording import counted, listing, rounded

# With more parameters than this, a sound sample is trusted before any polynomial.
MAX_FOR_CHAOS = 25
_BEST_FIRST: tuple[Quality, ...] = ("accurate", "rough", "unchecked", "poor")
_PLAN_A_CHECK = "Plan a random sample of 30 runs to check it."


@dataclass(frozen=True)
class Recommendation:
    """The estimate to use, and why. A provisional one needs more runs, and its reason says which."""

    choice: Choice
    reason: str
    provisional: bool


def recommend(
    parameters: int, linear: FirstOrder | None, polynomials: Sequence[Chaos], sample: SmallSample | None
) -> Recommendation:
    """Choose among the estimates, of which there must be at least one. `parameters` is how many the runs vary.

    First order if it is accurate, else chaos for up to 25 parameters, else the small sample (Nurdin 2002).
    A sound sample also comes before a polynomial that is poor or unchecked, and rough first order before a poor one.
    """
    if linear and _is_complete_and(linear, "accurate"):
        return Recommendation("first_order", f"Use first order. {_verdict(linear)}", provisional=False)

    polynomial = min(polynomials, key=_rank, default=None)
    if polynomial and not _is_outdone(polynomial, parameters, linear, sample):
        return _use_chaos(polynomial)

    if sample and _is_sound(sample):
        return _use_sample(sample)

    # No estimate can be trusted yet, so take the least bad one and say what to plan next.
    if parameters <= MAX_FOR_CHAOS and not polynomials:
        next_plan = "the collocation points"
    else:
        next_plan = f"a random sample of {ENOUGH_RUNS} runs"
    if linear and (sample is None or sample.mismatched or _is_complete_and(linear, "rough")):
        return _first_order_for_now(linear, next_plan)
    return _sample_for_now(sample, next_plan)


def _is_complete_and(linear: FirstOrder, quality: Quality) -> bool:
    """Whether first order covers every varied parameter, and has this quality."""
    return not linear.omitted and linear.quality == quality


def _is_sound(sample: SmallSample) -> bool:
    return sample.runs >= ENOUGH_RUNS and not sample.mismatched


def _rank(polynomial: Chaos) -> tuple[int, float]:
    return _BEST_FIRST.index(polynomial.quality), polynomial.error or 0


def _is_outdone(polynomial: Chaos, parameters: int, linear: FirstOrder | None, sample: SmallSample | None) -> bool:
    if polynomial.quality == "poor" and linear and _is_complete_and(linear, "rough"):
        return True
    if sample and _is_sound(sample):
        return parameters > MAX_FOR_CHAOS or polynomial.quality in ("unchecked", "poor")
    return False


def _use_chaos(polynomial: Chaos) -> Recommendation:
    choice: Choice = "chaos" if polynomial.order == 2 else "chaos3"
    name = f"polynomial chaos of order {polynomial.order}"
    if polynomial.quality == "unchecked":
        reason = f"For now, use {name}. Too few runs are spare to measure its error. {_PLAN_A_CHECK}"
        return Recommendation(choice, reason, provisional=True)
    if polynomial.quality == "poor":
        reason = f"For now, use {name}. {_verdict(polynomial)} Plan a random sample of {ENOUGH_RUNS} runs."
        return Recommendation(choice, reason, provisional=True)
    return Recommendation(choice, f"Use {name}. {_verdict(polynomial)}", provisional=False)


def _use_sample(sample: SmallSample) -> Recommendation:
    if sample.fitted:
        interval = "Its interval comes from a distribution that is fitted to those runs."
    else:
        interval = "Its interval is the plain percentiles of those runs."
    return Recommendation(
        "small_sample", f"Use the small sample of {sample.runs:,} runs. {interval}", provisional=False
    )


def _first_order_for_now(linear: FirstOrder, next_plan: str) -> Recommendation:
    if linear.omitted:
        reason = (
            f"For now, use first order, although it leaves out the uncertainty of {listing(linear.omitted, limit=6)}. "
            f"Complete the sweep, or plan {next_plan}."
        )
    elif linear.quality == "unchecked":
        reason = f"For now, use first order. Too few other runs can show its error. {_PLAN_A_CHECK}"
    else:
        reason = f"For now, use first order. {_verdict(linear)} Plan {next_plan} to improve on it."
    return Recommendation("first_order", reason, provisional=True)


def _sample_for_now(sample: SmallSample | None, next_plan: str) -> Recommendation:
    if sample and sample.mismatched:
        reason = f"For now, use the small sample, although it does not follow the present ratings. Plan {next_plan}."
    else:
        reason = f"For now, use the small sample, although it has fewer than {ENOUGH_RUNS} runs. Plan {next_plan}."
    return Recommendation("small_sample", reason, provisional=True)


def _verdict(fit: Surrogate) -> str:
    return (
        f"It is {fit.quality}: its mean squared error in ln risk is {rounded(fit.error, 2)} "
        f"on {counted(fit.checks, 'run')} left out of the fit."
    )
