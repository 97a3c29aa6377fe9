"""Every method, in the order in which the pages present them, and what follows from that list."""

from frontend.methods import bias, classical, covariance, decision, injuries, questions, risk, simulator, trees

METHODS = (
    questions.METHOD,
    bias.METHOD,
    simulator.METHOD,
    classical.METHOD,
    covariance.METHOD,
    injuries.METHOD,
    risk.METHOD,
    trees.METHOD,
    decision.METHOD,
)

# By the table's name.
SETUP_TABLES = {table.name: table for method in METHODS for table in method.setup}
PAGES = [method.page for method in METHODS if method.page]
# By slug.
TASKS = {task.slug: task for method in METHODS for task in method.tasks}
