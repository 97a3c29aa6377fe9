"""The methods as a facilitator meets them: which tables and settings each one needs."""

from dataclasses import dataclass

from django.urls import reverse

from elicitation.models import Study
from elicitation.tables import Problem
from elicitation.tables.questions import Question
from elicitation.tables.registry import JUDGEMENTS
from elicitation.tables.rows import Row


@dataclass(frozen=True)
class SetupTable:
    """`columns` are those that the list shows, and the form folds the `rare` ones away."""

    kind: type[Row]
    about: str
    columns: tuple[str, ...]
    rare: tuple[str, ...] = ()
    rare_title: str = ""

    @property
    def name(self) -> str:
        return self.kind.table

    @property
    def noun(self) -> str:
        return self.kind.noun

    @property
    def key_columns(self) -> tuple[str, ...]:
        return self.kind.key_columns


@dataclass(frozen=True)
class Method:
    title: str
    about: str
    tables: tuple[SetupTable, ...]


METHODS = (
    Method(
        "Questions",
        "Experts give a low, a high and a middle value for each unknown quantity.",
        (
            SetupTable(
                Question,
                "Experts answer in this order. A question with a formula is computed from their other answers.",
                ("code", "text", "unit", "scale", "levels", "formula"),
                ("target", "realization", "formula", "dependence"),
                "Target, realization or formula",
            ),
        ),
    ),
)
SETUP_TABLES = {table.name: table for method in METHODS for table in method.tables}

SETTINGS = {
    "About the study": ("title", "purpose", "origin"),
    "Analysis": ("overconfidence", "truncation", "samples", "seed"),
}


def remedy(study: Study, problem: Problem) -> tuple[str, str]:
    """The label and address of the page where what is missing can be supplied."""
    if problem.table in JUDGEMENTS:
        return ("Hand out the links" if study.panel.exists() else "Add panelists"), reverse("panel", args=[study.pk])
    if problem.table in SETUP_TABLES:
        return f"Go to the {problem.table.replace('_', ' ')}", reverse("rows", args=[study.pk, problem.table])
    return "Go to the settings", reverse("settings", args=[study.pk])
