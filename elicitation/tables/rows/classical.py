"""Performance weights have no table of their own: a question with a realization is a calibration question."""

from elicitation.tables.rows import MethodTables, questions

METHOD = MethodTables(
    "classical", settings=("weighting", "alpha", "scored_answer", "robustness"), builds_on=(questions.METHOD,)
)
