"""Fills the sections `decision` and `learning`."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

from assessment.engine.bias.lead import BiasLead
from assessment.engine.decision import coverage, information
from assessment.engine.decision.compare import Comparison
from assessment.engine.decision.joint import Joint, OwnSamples
from assessment.engine.decision.lead import Lead
from assessment.engine.decision.options import EITHER_OR, OptionsFunction, effects_by_option
from assessment.engine.decision.results import Decision, Learning
from assessment.engine.job import Job
from assessment.engine.lead import lead_verdict
from assessment.engine.method import Method, Sections
from assessment.engine.panel import Panel, Subject
from assessment.engine.panel.function import SORTED_SAMPLES
from assessment.engine.panel.movement import panels_in
from assessment.engine.panel.propagation import propagate
from assessment.engine.panel.sampling import Samples, sample
from assessment.engine.panel.verdict import Verdict, region_of
from assessment.engine.questions.lead import QuestionLead
from assessment.engine.risk.lead import RiskLead
from assessment.engine.trees.lead import ModelLead
from elicitation.fitting.scales import Array
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.decision import AS_IS, Option
from elicitation.tables.rows.decision import METHOD as TABLES
from elicitation.tables.rows.settings import PoolKey

# By the section of a pooled result. Each is given the job, the result's code and its panel.
LEADS: dict[str, Callable[[Job, str, Panel], Lead]] = {
    "questions": QuestionLead,
    "bias": BiasLead,
    "risk": RiskLead,
    "models": ModelLead,
}
_STEP = "Comparing the options"
# Over the whole panel, for what could change the verdict in a study without options.
_VERDICT_SAMPLES = 200_000


def applies(snapshot: Snapshot) -> bool:
    """Whether there is anything to decide or to learn shows only from the other results."""
    return True


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    yield from ()


def run(job: Job, notes: list[str]) -> Sections:
    """A decision if the study has options, and what could change the verdict if the lead result has a target."""
    panels = dict(panels_in(job.sections))
    verdict = lead_verdict(job.snapshot, panels)
    has_options = bool(job.snapshot.rows(Option))
    if verdict is None:
        if has_options:
            notes.append("The options are not compared, because the panel has not judged a result yet.")
        return Sections()
    if not has_options and verdict.target is None:
        return Sections()
    study = DecisionStudy(job, verdict, panels[verdict.result])
    compared = study.compared(notes) if has_options else None
    decision, own = compared or (None, None)
    has_no_mean = panels[verdict.result].has_no_mean
    sections = Sections()
    if decision:
        sections["decision"] = decision.unranked() if has_no_mean else decision
    if verdict.target is not None and not has_no_mean:
        sections["learning"] = study.learning(own or study.sampled_as_is(), verdict.target)
    return sections


class DecisionStudy:
    """The lead result, with who is in its panel and their shares of the pool."""

    def __init__(self, job: Job, verdict: Verdict, panel: Panel) -> None:
        self._job = job
        self._key = verdict.result
        self._panel = panel
        result, _, code = verdict.result.partition(":")
        self._lead = LEADS[result](job, code, panel)
        self._subject = Subject(TABLES.key, "", panel.scale, panel.target, panel.acceptable, bootstrap=False)
        self._names = [*panel.panelists, AGREED] if panel.agreed else list(panel.panelists)
        # The panel average has no joint samples.
        self._pool: PoolKey = "mixture" if verdict.pool == "geometric" else verdict.pool
        self.notes: list[str] = []

    @property
    def _shares(self) -> Mapping[str, float]:
        if self._pool == "agreed":
            return {AGREED: 1}
        if self._pool == "weighted":
            return self._panel.weights
        return dict.fromkeys(self._panel.panelists, 1 / len(self._panel.panelists))

    def compared(self, notes: list[str]) -> tuple[Decision, Mapping[str, OwnSamples]] | None:
        """The decision and its samples. If no option can be assessed, `notes`, which are the study's, say why."""
        effects = effects_by_option(self._job, self._lead, self.notes)
        while len(effects) > 1:
            function = OptionsFunction(self._job, self._lead, effects, self._subject, self._names)
            watcher = _Watcher(list(effects))
            panels = propagate(self._job, function, [], _STEP, watcher)
            undefined = [code for code in effects if not self._has_everyone(panels.get(code))]
            if not undefined:
                used = {key for output in function.outputs for key in output.inputs}
                comparison = Comparison(
                    self._job, self._pool, panels, watcher.own, self._shares, watcher.has_two_readings, used
                )
                return self._with_coverage(comparison.decision(self._key, self.notes), function, used), watcher.own
            for code in undefined:
                self.notes.append(f"Option {code} is left out, because the result is often undefined under it.")
                del effects[code]
            if AS_IS in undefined:
                break
        notes += self.notes
        return None

    def _with_coverage(self, decision: Decision, function: OptionsFunction, used: Collection[str]) -> Decision:
        names = self._panel.panelists
        # Where the group agreed on nothing for a question, it draws on every answer to it.
        asked = {} if self._pool == "agreed" else function.asked
        outsiders = [name for each in asked.values() for name in coverage.outsiders(each, names)]
        return decision.model_copy(
            update={
                "left_out": [row.code for row in self._job.snapshot.rows(Option) if row.code not in decision.options],
                "skipped": coverage.skipped([each for each in function.inputs if each.key in used], names),
                "not_counted": list(dict.fromkeys(outsiders)),
                "notes": [*coverage.notes_on_outsiders(asked, names, self._shares), *decision.notes],
            }
        )

    def _has_everyone(self, panel: Panel | None) -> bool:
        return panel is not None and len(panel.panelists) + bool(panel.agreed) == len(self._names)

    def sampled_as_is(self) -> dict[str, OwnSamples]:
        """Fewer samples will do than for the result itself."""
        shares = self._shares
        count = min(self._job.samples, max(_VERDICT_SAMPLES // len(shares), 2000), 2 * SORTED_SAMPLES)
        job = replace(self._job, samples=count)
        function = OptionsFunction(job, self._lead, {AS_IS: []}, self._subject, list(shares))
        own = {}
        for done, name in enumerate(shares):
            job.progress(done / len(shares), "What could change the verdict")
            own[name] = OwnSamples.of([AS_IS], sample(job, function, name, lambda share: None), {}, {})
        return own

    def learning(self, own: Mapping[str, OwnSamples], target: float) -> Learning:
        joint = Joint.of(own, self._shares, self._lead.used_inputs)
        quoted = self._panel.pool(self._pool)
        assert quoted
        is_above = region_of(quoted.mean, self._panel) == "above"
        everything, by_input = information.to_the_verdict(joint, target, is_above, self._job.rng("shuffles"))
        # Each panelist's own mean is known better than these samples give it.
        members = {**self._panel.panelists, AGREED: self._panel.agreed or quoted}
        opposed = [name for name in self._shares if (region_of(members[name].mean, self._panel) == "above") != is_above]
        return Learning(
            result=self._key,
            pool=self._pool,
            everything=everything,
            inputs=by_input,
            settling_disagreement=sum(self._shares[name] for name in opposed),
        )


class _Watcher:
    """Keeps what the decision needs of each panelist's samples."""

    def __init__(self, codes: list[str]) -> None:
        self._codes = codes
        self.own: dict[str, OwnSamples] = {}
        self.has_two_readings = False

    def __call__(self, name: str, samples: Samples, swapped: Mapping[str, Array], exact: Mapping[str, float]) -> None:
        self.own[name] = OwnSamples.of(self._codes, samples, swapped, exact)
        self.has_two_readings = EITHER_OR in samples.values


METHOD = Method(TABLES, applies, missing, run, effort=10, other_sections=("learning",), follows_others=True)
