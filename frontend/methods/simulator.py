from elicitation.tables.rows import simulator
from frontend.methods.base import MethodPages, OwnPage

METHOD = MethodPages(
    simulator.METHOD,
    "Your simulator",
    "Check the parameters that matter against a slow simulator, with a few hundred runs at most.",
    page=OwnPage("Simulator runs", route="simulator", table="model_runs"),
)
