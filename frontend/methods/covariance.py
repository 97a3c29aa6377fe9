from elicitation.tables.rows import covariance, precursors
from frontend.expert.tasks.levels import ClassTask, LoadingTask
from frontend.expert.tasks.scatter import ScatterTask
from frontend.expert.tasks.spreads import WaitingTask
from frontend.methods.base import MethodPages, SettingsGroup, SetupTable

RISK_MODEL = SettingsGroup(
    "Risk model", ("exposure_per_year", "injuries_per_fatality", "minor_injuries_per_fatality", "lognormal_rates")
)

METHOD = MethodPages(
    covariance.METHOD,
    "Precursors",
    "Experts give correlation levels and waiting times, which become the covariance of a risk model’s rates.",
    setup=(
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
    settings=(RISK_MODEL,),
    tasks=(ScatterTask(), LoadingTask(), ClassTask(), WaitingTask()),
)
