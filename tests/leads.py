"""Options on a study, and the samples that they meet."""

from assessment.engine import assess
from assessment.engine.decision.method import LEADS
from assessment.engine.decision.options import OptionsFunction, effects_by_option
from assessment.engine.job import Job, ignore_progress
from assessment.engine.panel import Subject
from assessment.engine.panel.inputs import Draws

# Each of these questions is lognormal with median 0.5, and 5th and 95th percentiles a factor of 1.5 from that.
ASKED = {
    "questions": "code,scale\nWORKS,log\nHELPS,log",
    "percentiles": "\n".join(
        ["panelist,question,p5,p50,p95", *(f"A,{code},{0.5 / 1.5},0.5,0.75" for code in ("WORKS", "HELPS"))]
    ),
}


def options(**effects):
    """The two tables, from each option's effects in the form `P*0.5 Q=WORKS`."""
    lines = ["option,input,factor,replacement"]
    for code, text in effects.items():
        lines += [f"{code},{effect.replace('*', ',').replace('=', ',,')}" for effect in text.split()]
    return {"options": "\n".join(["code", *effects]), "option_effects": "\n".join(lines)}


class Sampled:
    """One block of a panelist's samples: `risks` by option, and what could be `learnt` by input."""

    def __init__(self, snapshot, section, name="A", size=100_000):
        panel = getattr(assess(snapshot, samples=1000), section)
        job = Job(snapshot, size, 1, ignore_progress)
        self.lead = LEADS[section](job, "", panel)
        effects = effects_by_option(job, self.lead, [])
        function = OptionsFunction(job, self.lead, effects, Subject("decision", "", panel.scale), [name])
        draws = Draws(job, "0", size)
        self.values = function.values(name, draws)
        evaluation = function.evaluate(self.values, draws)
        self.risks = evaluation.values
        self.clipped = {each.code: function.clipped_in(each, evaluation.clipped) for each in function.outputs}
        self.learnt = {each.key: each.as_one(self.values[each.key]) for each in function.listed}
        self._function = function
        self._all_clipped = evaluation.clipped

    def exact(self, name="A"):
        """The exact means, by option."""
        return self._function.exact_means(name, self._all_clipped)
