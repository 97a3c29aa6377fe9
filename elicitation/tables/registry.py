"""Every table of a study. A table listed here is stored, imported, exported and served by the API."""

from elicitation.tables import bias, correlations, injuries, precursors, scenarios, trees
from elicitation.tables.masking.rows import FormerName, MaskedWord, RestoredWord
from elicitation.tables.model_runs import ModelRun
from elicitation.tables.questions import Percentiles, Question
from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.study import Override, PanelistRow

SETUP: dict[str, type[Row]] = {
    kind.table: kind
    for kind in (
        Question,
        bias.Parameter,
        bias.Assumption,
        bias.Contribution,
        bias.Sensitivity,
        ModelRun,
        precursors.Factor,
        precursors.Family,
        precursors.Precursor,
        injuries.Atom,
        injuries.Hazard,
        injuries.RuleSet,
        scenarios.Consequence,
        scenarios.Event,
        scenarios.Scenario,
        trees.ModelFile,
        trees.ModelInput,
        trees.ModelSequence,
        Override,
        FormerName,
        MaskedWord,
        RestoredWord,
    )
}
JUDGEMENTS: dict[str, type[JudgementRow]] = {
    kind.table: kind
    for kind in (
        Percentiles,
        bias.ParameterRating,
        bias.AssumptionRating,
        correlations.ScatterRatings,
        correlations.Loading,
        correlations.Commonality,
        correlations.FactorCorrelation,
        precursors.WaitingTime,
        injuries.InjuryBound,
    )
}
TABLES: dict[str, type[Row]] = {PanelistRow.table: PanelistRow, **SETUP, **JUDGEMENTS}
