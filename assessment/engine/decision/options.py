"""The lead result under each option, as one function whose outputs are the options."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from assessment.engine.decision.lead import Change, Changes, Lead
from assessment.engine.job import Job
from assessment.engine.panel import Subject
from assessment.engine.panel.function import Evaluation, Output, ResultFunction
from assessment.engine.panel.inputs import Draws, StatedInput
from assessment.engine.questions.derived import Derivation
from assessment.engine.questions.stated import stated_beliefs
from elicitation.fitting.scales import Array
from elicitation.tables.rows.decision import AS_IS, Amount, Option, OptionEffect
from elicitation.text.wording import listing

# Among the samples, the factor for a method's second reading. No option's code is empty.
EITHER_OR = ""
# Followed by an input's key, its own part of that factor. No code holds a line break.
EITHER_OR_OF = "\n"
_JOINT_SAMPLES = 400_000


@dataclass(frozen=True)
class Effect:
    """A row of `option_effects`, with its input and its amount looked up."""

    key: str
    amount: Amount
    replaces: bool


def effects_by_option(job: Job, lead: Lead, notes: list[str]) -> dict[str, list[Effect]]:
    """`as_is` comes first. An option that waits for answers is left out, and so is an effect that changes nothing."""
    snapshot = job.snapshot
    effects: dict[str, list[Effect]] = {AS_IS: []} | {row.code: [] for row in snapshot.rows(Option)}
    for row in snapshot.rows(OptionEffect):
        key = row.input_key(snapshot)
        if key and lead.reaches(key):
            effects[row.option].append(Effect(key, row.amount(snapshot), row.replaces))
        else:
            notes.append(f"Option {row.option} changes {row.input}, which the lead result does not depend on.")
    asked = _derivation(job, effects)
    for code, own in list(effects.items()):
        behind = {question for effect in own for question in asked.behind.get(effect.amount.question, ())}
        if waiting := [question for question in asked.unanswered if question in behind]:
            notes.append(f"Option {code} is left out, because nobody has answered {listing(waiting, 'or')} yet.")
            del effects[code]
    return effects


def _derivation(job: Job, effects: Mapping[str, Sequence[Effect]]) -> Derivation:
    codes = {effect.amount.question for own in effects.values() for effect in own} - {""}
    return Derivation(job.snapshot, sorted(codes), job.once(stated_beliefs))


class OptionsFunction(ResultFunction):
    """Every option has the same panel, `names`, which is that of the lead result."""

    def __init__(
        self, job: Job, lead: Lead, effects: Mapping[str, Sequence[Effect]], subject: Subject, names: Sequence[str]
    ) -> None:
        self._lead = lead
        self._effects = effects
        self._asked = _derivation(job, effects)
        # A question that is also an input of the lead result is one variable.
        own = {each.key: each for each in lead.inputs}
        for code, each in self._asked.inputs.items():
            if isinstance(same := own.get(each.key), StatedInput):
                self._asked.inputs[code] = same
        self._variables = self._asked.linear_in()
        self.inputs = list((own | {each.key: each for each in self._asked.inputs.values()}).values())
        self.outputs = [
            Output(replace(subject, code=code), {*lead.used_inputs, *self._keys_behind(code)}, lead.limits, names)
            for code in effects
        ]
        self.kept_samples = max(self.kept_samples, _JOINT_SAMPLES // len(names))

    @property
    def asked(self) -> Mapping[str, StatedInput]:
        """The questions behind the options' effects, by code."""
        return self._asked.inputs

    @property
    def width(self) -> int:
        return self._lead.width + len(self._asked.behind) + len(self.outputs)

    def evaluate(self, values: Mapping[str, Array], draws: Draws) -> Evaluation:
        answers = self._asked.evaluate(values)
        risks = self._lead.evaluate(values, draws, [self._changes(code, answers) for code in self._effects])
        by_code = {
            code: np.broadcast_to(each, draws.size) for code, each in zip(self._effects, risks.values, strict=True)
        }
        if risks.either_or is not None:
            by_code[EITHER_OR] = risks.either_or
            by_code |= {EITHER_OR_OF + key: factor for key, factor in risks.either_or_by_input.items()}
        clipped: dict[str, float] = {}
        for code, own in zip(self._effects, risks.clipped, strict=False):
            clipped |= {_clipped_under(code, what): share for what, share in own.items()}
        return Evaluation(by_code, clipped)

    def exact_means(self, name: str, clipped: Mapping[str, float]) -> Mapping[str, float]:
        means = {code: np.array(mean) for code, mean in self._asked.at_means(name).items()}
        exact = {}
        for output in self.outputs:
            mean = self._lead.exact_mean(name, self._changes(output.code, means), self.clipped_in(output, clipped))
            if mean is not None:
                exact[output.code] = mean
        return exact

    def gaps(self, name: str, output: Output) -> Iterator[str]:
        """The lead result's own notes tell of its other inputs."""
        return self._asked.gaps(name, self._keys_behind(output.code))

    def clipped_in(self, output: Output, clipped: Mapping[str, float]) -> Mapping[str, float]:
        prefix = _clipped_under(output.code, "")
        return {what.removeprefix(prefix): share for what, share in clipped.items() if what.startswith(prefix)}

    def _changes(self, code: str, answers: Mapping[str, Array]) -> Changes:
        changes = {}
        for effect in self._effects[code]:
            if question := effect.amount.question:
                changes[effect.key] = Change(answers[question], effect.replaces, self._variables[question])
            else:
                changes[effect.key] = Change(np.array(effect.amount.number), effect.replaces)
        return changes

    def _keys_behind(self, code: str) -> set[str]:
        asked = self._asked
        questions = [effect.amount.question for effect in self._effects[code] if effect.amount.question]
        return {asked.inputs[each].key for question in questions for each in asked.behind[question]}


def _clipped_under(code: str, what: str) -> str:
    # No code holds a line break.
    return f"{code}\n{what}"
