"""Every method's tables, in the order in which files and reports list them."""

from elicitation.tables.rows import bias, classical, covariance, decision, injuries, questions, risk, simulator, trees

METHODS = (
    questions.METHOD,
    classical.METHOD,
    bias.METHOD,
    simulator.METHOD,
    covariance.METHOD,
    injuries.METHOD,
    risk.METHOD,
    trees.METHOD,
    decision.METHOD,
)
