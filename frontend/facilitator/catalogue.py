"""The methods as a facilitator meets them: which tables and settings each one needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from django.urls import reverse

from elicitation.models import Study
from elicitation.tables import Problem, bias, injuries, precursors, scenarios, trees
from elicitation.tables.questions import Question
from elicitation.tables.registry import JUDGEMENTS
from elicitation.tables.rows import Row
from elicitation.tables.study import PROBABILITY_CLASSES


@dataclass(frozen=True)
class SetupTable:
    """`columns` are those that the list shows, and the form folds the `rare` ones away."""

    kind: type[Row]
    about: str
    columns: tuple[str, ...]
    rare: tuple[str, ...] = ()
    rare_title: str = ""
    suggested: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.kind.table

    @property
    def noun(self) -> str:
        return self.kind.noun

    @property
    def key_columns(self) -> tuple[str, ...]:
        """Those by which a pasted row replaces another. Equal scenarios all count."""
        return () if self.kind is scenarios.Scenario else self.kind.key_columns


@dataclass(frozen=True)
class Method:
    title: str
    about: str
    tables: tuple[SetupTable, ...]
    # Groups of SETTINGS that the method needs.
    settings: tuple[str, ...] = ()
    # A page of its own: the label, the route, and the table whose presence it shows.
    page: tuple[str, str, str] | None = None


METHODS = (
    Method(
        "Questions",
        "Experts give a low, a high and a middle value for each unknown quantity.",
        (
            SetupTable(
                Question,
                "Experts answer in this order. A question with a formula is computed from their other answers.",
                ("code", "text", "unit", "scale", "method", "formula"),
                ("lower", "upper", "bins", "target", "realization", "formula", "dependence"),
                "Roulette bins, target, realization or formula",
            ),
        ),
    ),
    Method(
        "Bias and uncertainty",
        "Experts rate how a risk model differs from reality, which turns its figure into a realistic risk.",
        (
            SetupTable(
                bias.Parameter,
                "The numbers that the model uses. Experts rate each one’s uncertainty, bias and sensitivity.",
                ("code", "text", "nominal"),
            ),
            SetupTable(
                bias.Assumption,
                "What the model takes for granted. Order matters: each is judged given that all earlier ones hold.",
                ("code", "text", "type"),
                suggested={"type": bias.ASSUMPTION_TYPES},
            ),
            SetupTable(
                bias.Contribution,
                "Optional. The parts that the model’s risk is the sum of. They replace the single model risk.",
                ("code", "text", "risk"),
            ),
            SetupTable(
                bias.Sensitivity,
                "Optional. Sensitivities measured on the model. They replace all rated ones, and a missing pair is 0.",
                ("contribution", "parameter", "sensitivity"),
            ),
        ),
        ("Model risk and target", "Probability scale"),
    ),
    Method(
        "Your simulator",
        "Check the parameters that matter against a slow simulator, with a few hundred runs at most.",
        (),
        page=("Simulator runs", "simulator", "model_runs"),
    ),
    Method(
        "Precursors",
        "Experts give correlation levels and waiting times, which become the covariance of a risk model’s rates.",
        (
            SetupTable(
                precursors.Factor,
                "The common causes of uncertainty, such as weather or maintenance. Add these first.",
                ("code", "text", "class"),
            ),
            SetupTable(
                precursors.Family,
                "Groups of similar precursors. Experts give one waiting time for each family.",
                ("code", "text", "residual", "invariant"),
            ),
            SetupTable(
                precursors.Precursor,
                "The basic events whose rates are uncertain. Experts rate each one against the factors.",
                ("code", "text", "family", "mean"),
            ),
        ),
        ("Risk model",),
    ),
    Method(
        "Injuries",
        "Experts bound a few injury atoms, which give the uncertainty of every rule set.",
        (
            SetupTable(
                injuries.Atom,
                "The independent ways of being hurt. Experts give each one’s 99th percentile.",
                ("code", "text", "mean"),
            ),
            SetupTable(
                injuries.Hazard,
                "Only for four injury levels: the mean chances that a hazard moves a person to a worse level.",
                tuple(injuries.Hazard.model_fields),
            ),
            SetupTable(
                injuries.RuleSet,
                "The chance of injury in an accident, from a weight for each atom or from a sequence of hazards.",
                ("code", "text", "hazards"),
            ),
        ),
    ),
    Method(
        "Scenarios",
        "The cut sets of a fault-tree and event-tree model turn precursors and injuries into a risk.",
        (
            SetupTable(
                scenarios.Consequence,
                "What an accident does: its rule set and the people exposed.",
                ("code", "text", "rule_set", "people", "people_sd", "fatal_share"),
                ("people_sd",),
                "Uncertain number of people",
            ),
            SetupTable(
                scenarios.Event,
                "The frequencies and probabilities in the cut sets that are not precursors, such as the exposure.",
                ("code", "text", "value", "observations", "group"),
                ("observations", "group"),
                "Uncertain probability",
            ),
            SetupTable(
                scenarios.Scenario,
                "A cut set and its consequence. A cut-set export from Isograph FaultTree+ can be imported as it is.",
                ("cut_set", "consequence"),
            ),
        ),
        ("Model risk and target", "F–N criteria"),
    ),
    Method(
        "Fault trees and event trees",
        "Upload the model itself, in the Open-PSA format, and put the panel’s judgements through it exactly.",
        (
            SetupTable(
                trees.ModelInput,
                "Inputs of the model that take each panelist’s answer in place of the model’s own value.",
                ("input", "question", "precursor", "value"),
            ),
            SetupTable(
                trees.ModelSequence,
                "Sequences that lead to a consequence. Together they give the total risk.",
                ("sequence", "initiator", "consequence"),
            ),
        ),
        ("Mission time",),
        ("Model and outline", "model", "model_files"),
    ),
)
SETUP_TABLES = {table.name: table for method in METHODS for table in method.tables}
PAGES = [method.page for method in METHODS if method.page]

SETTINGS = {
    "About the study": ("title", "purpose", "origin", "anonymous"),
    "Model risk and target": ("model_risk", "unit", "target"),
    "Probability scale": tuple(f"probability_{name.lower()}" for name in PROBABILITY_CLASSES),
    "Performance weights": ("weighting", "alpha", "robustness"),
    "Risk model": ("exposure_per_year", "injuries_per_fatality", "minor_injuries_per_fatality", "lognormal_rates"),
    "F–N criteria": ("fn_intolerable", "fn_acceptable", "fn_slope"),
    "Mission time": ("mission_time",),
    "Analysis": ("overconfidence", "truncation", "samples", "seed"),
}
SETTINGS_HELP = {
    "Probability scale": "How often an assumption in each class is false. The defaults are Riskpanel’s own.",
}


def remedy(study: Study, problem: Problem) -> tuple[str, str]:
    """The label and address of the page where what is missing can be supplied."""
    if problem.table in JUDGEMENTS:
        return ("Hand out the links" if study.panel.exists() else "Add panelists"), reverse("panel", args=[study.pk])
    for label, route, table in PAGES:
        if problem.table == table:
            return f"Go to the {label.lower()}", reverse(route, args=[study.pk])
    if problem.table in SETUP_TABLES:
        return f"Go to the {problem.table.replace('_', ' ')}", reverse("rows", args=[study.pk, problem.table])
    return "Go to the settings", reverse("settings", args=[study.pk])
