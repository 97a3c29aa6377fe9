"""Every method, in the order in which a report presents their results."""

from reports.methods import bias, classical, covariance, decision, injuries, questions, risk, simulator, trees

METHODS = (
    decision.METHOD,
    bias.METHOD,
    simulator.METHOD,
    risk.METHOD,
    trees.METHOD,
    covariance.METHOD,
    injuries.METHOD,
    questions.METHOD,
    classical.METHOD,
)
