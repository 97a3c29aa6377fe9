"""Every method, in the order in which a report presents their results."""

from reports.methods import bias, classical, covariance, injuries, questions, risk, simulator, trees

METHODS = (
    bias.METHOD,
    simulator.METHOD,
    risk.METHOD,
    trees.METHOD,
    covariance.METHOD,
    injuries.METHOD,
    questions.METHOD,
    classical.METHOD,
)
