"""Which estimate to trust."""

from assessment.engine.simulator.results import Chaos, Choice, FirstOrder, SmallSample, Surrogate
from assessment.engine.simulator.small_sample import ENOUGH
from elicitation.text.wording import counted, rounded

MAX_FOR_CHAOS = 25
_CHECK = "Plan a random sample of 30 runs to check it."


def recommend(
    parameters: int, linear: FirstOrder | None, polynomials: list[Chaos], sample: SmallSample | None
) -> tuple[Choice, bool, str]:
    """The choice, whether it is provisional, and the reason. There must be at least one estimate.

    First order if it is accurate, else chaos for up to 25 parameters, else the small sample (Nurdin 2002).
    A sound sample also comes before a polynomial that is poor or unchecked, and rough first order before a poor one.
    """
    if linear and linear.quality == "accurate" and not linear.omitted:
        return "first_order", False, f"Use first order. {_checked(linear)}"
    standing = ("accurate", "rough", "unchecked", "poor")
    best = min(polynomials, key=lambda each: (standing.index(each.quality), each.error or 0), default=None)
    sound = sample is not None and sample.runs >= ENOUGH and not sample.mismatched
    passable = linear is not None and linear.quality == "rough" and not linear.omitted
    if best and best.quality == "poor" and passable:
        best = None
    if best and not (sound and (parameters > MAX_FOR_CHAOS or best.quality in standing[2:])):
        choice: Choice = "chaos" if best.order == 2 else "chaos3"
        name = f"polynomial chaos of order {best.order}"
        if best.quality == "unchecked":
            return choice, True, f"For now, use {name}. Too few runs are spare to measure its error. {_CHECK}"
        if best.quality == "poor":
            return choice, True, f"For now, use {name}. {_checked(best)} Plan a random sample of {ENOUGH} runs."
        return choice, False, f"Use {name}. {_checked(best)}"
    if sample and sound:
        return "small_sample", False, f"Use the small sample of {sample.runs:,} runs, which needs no fitted model."
    untried = parameters <= MAX_FOR_CHAOS and not polynomials
    further = "the collocation points" if untried else f"a random sample of {ENOUGH} runs"
    if linear and (sample is None or sample.mismatched or passable):
        if linear.quality == "unchecked":
            return "first_order", True, f"For now, use first order. Too few other runs can show its error. {_CHECK}"
        return "first_order", True, f"For now, use first order. {_checked(linear)} Plan {further} to improve on it."
    flaw = "does not follow the present ratings" if sample and sample.mismatched else f"has fewer than {ENOUGH} runs"
    return "small_sample", True, f"For now, use the small sample, although it {flaw}. Plan {further}."


def _checked(fit: Surrogate) -> str:
    return (
        f"It is {fit.quality}: its mean squared error in ln risk is {rounded(fit.error, 2)} "
        f"on {counted(fit.checks, 'run')} left out of the fit."
    )
