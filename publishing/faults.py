"""Faults of earlier versions, each with a test of whether a stored run has it. They read only the stored JSON."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]
# From this ratio of the 95th percentile to the median, a simulated mean depended on its last few samples.
_WIDE = 10
_GAP_NOTES = ("Left out for not answering", "Skipped items were filled", "gave no answer on")
_SCALE_NOTES = ("pooled on a linear scale", "formula is undefined or overflows")


@dataclass(frozen=True)
class StoredRun:
    """A run's inputs and results as its own release wrote them, which today's classes might not accept."""

    inputs: Json
    results: Json

    def rows(self, table: str) -> list[Json]:
        return self.inputs.get(table, [])

    @property
    def simulated(self) -> list[Json]:
        """The panels of derived questions, of a risk model and of trees."""
        questions = self.results.get("questions", {})
        panels = [questions.get(row["code"]) for row in self.rows("questions") if row.get("formula")]
        panels += [self.results.get("risk"), *self.results.get("models", {}).values()]
        return [panel for panel in panels if panel]

    @property
    def computed(self) -> list[Json]:
        return [panel for panel in (self.results.get("bias"), *self.simulated) if panel]

    @property
    def panels(self) -> list[Json]:
        """Some come twice."""
        return [*self.computed, *self.results.get("questions", {}).values()]

    def has_note(self, phrases: tuple[str, ...]) -> bool:
        notes = [*self.results["notes"], *(note for panel in self.panels for note in panel["notes"])]
        return any(phrase in note for note in notes for phrase in phrases)


@dataclass(frozen=True)
class Fault:
    text: str
    affects: Callable[[StoredRun], bool]


def has_a_bootstrap(run: StoredRun) -> bool:
    return any(panel.get("mean_confidence") for panel in run.panels)


def _exceeds(value: float | None, limit: float | None) -> bool:
    """None is too large to state."""
    return limit is not None and (value is None or value > limit)


def _mean_is_above_target(run: StoredRun) -> bool:
    """While the words, which went by the consensus's chance, said below."""
    with_target = [panel for panel in run.panels if panel["target"] is not None]
    leaning_below = [panel for panel in with_target if (panel["geometric"]["above_target"] or 0) < 0.5]
    return any(_exceeds(panel["mixture"]["mean"], panel["target"]) for panel in leaning_below)


def _hides_disagreement(run: StoredRun) -> bool:
    """The full spread is wider than the quoted interval by a twentieth or more."""
    return any(_exceeds(panel["disagreement"], 1.05) for panel in run.panels)


def _has_wide_simulation(run: StoredRun) -> bool:
    members = [member for panel in run.simulated for member in panel["panelists"].values()]
    return any(_exceeds(member["p95"], _WIDE * abs(member["p50"] or 0)) for member in members)


def _has_other_outliers(run: StoredRun) -> bool:
    """By the intervals, against the typical panelist in place of the average."""
    for panel in run.panels:
        members = panel["panelists"]
        if len(members) == 2 and _apart(*members.values()):
            return True
        apart = {name for name in members if _apart(members[name], panel["typical"])}
        only_by_interval = {
            name for name, entry in panel["dissent"].items() if entry["rules"] in (["above"], ["below"])
        }
        if len(members) > 2 and (apart - panel["dissent"].keys() or only_by_interval - apart):
            return True
    return False


def _apart(one: Json, other: Json) -> bool:
    return _exceeds(one["p5"], other["p95"]) or _exceeds(other["p5"], one["p95"])


def _has_bounds(run: StoredRun) -> bool:
    assessed = [row for row in run.rows("questions") if row["code"] in run.results.get("questions", {})]
    return any("lower" in row or "upper" in row for row in assessed)


def _has_tied_formulas(run: StoredRun) -> bool:
    tied = {row.get("question") for row in run.rows("model_inputs")} - {None, ""}
    return len(tied) > 1 and any(row["code"] in tied and row.get("formula") for row in run.rows("questions"))


def _has_unused_weights(run: StoredRun) -> bool:
    return bool(run.computed) and (
        "classical" in run.results or any(row.get("weight") for row in run.rows("panelists"))
    )


def _scored_later_answers(run: StoredRun) -> bool:
    calibration = {row["code"] for row in run.rows("questions") if "realization" in row}
    answers = [(row["panelist"], row["question"]) for row in run.rows("percentiles") if row["question"] in calibration]
    return "classical" in run.results and len(set(answers)) < len(answers)


def _has_doubtful_assumptions(run: StoredRun) -> bool:
    ratings = [row.get("probability") for row in run.rows("assumption_ratings")]
    return "bias" in run.results and any(rating not in (None, 0, 1, "Typical") for rating in ratings)


def _has_gamma_rates(run: StoredRun) -> bool:
    was_normal = bool(run.simulated) and not run.inputs["study"].get("lognormal_rates")
    return was_normal and any(row.get("rate") == "gamma" for row in run.rows("waiting_times"))


# The gravest come first.
BEFORE_THE_VERDICT = (
    Fault(
        "A result is called below its target although the mean of its full spread is above it.", _mean_is_above_target
    ),
    Fault("The “consensus” intervals leave out the panel’s disagreement: read the full spread.", _hides_disagreement),
    Fault("The mean of a wide simulated result may be far off.", _has_wide_simulation),
    Fault("One panelist’s far tail may have changed how a result was pooled.", lambda run: run.has_note(_SCALE_NOTES)),
    Fault("Skipped answers may have hidden a disagreement.", lambda run: run.has_note(_GAP_NOTES)),
    Fault("The chance of a high risk leaves out that an assumption may simply be false.", _has_doubtful_assumptions),
    Fault(
        "The F–N curve counts each accident at its expected deaths, and may cross a line without saying so.",
        lambda run: "risk" in run.results,
    ),
    Fault("Rates that were meant to stay positive were sampled as normal.", _has_gamma_rates),
    Fault("Questions’ bounds were ignored.", _has_bounds),
    Fault("Questions behind several inputs of the model were sampled apart for each.", _has_tied_formulas),
    Fault("Who dissents was judged wrongly.", _has_other_outliers),
    Fault("Weights did not reach the computed results.", _has_unused_weights),
    Fault("Performance weights scored answers that were given after seeing the others’.", _scored_later_answers),
    Fault(
        "The small sample’s interval rests on a fit that was not tested.",
        lambda run: bool(run.results.get("simulation", {}).get("small_sample")),
    ),
    Fault("The “largest drivers” may be in the wrong order.", lambda run: bool(run.computed)),
)
