from elicitation.tables.rows import injuries
from frontend.expert.tasks.spreads import AtomTask
from frontend.methods.base import MethodPages, SetupTable

METHOD = MethodPages(
    injuries.METHOD,
    "Injuries",
    "Experts bound a few injury atoms, which give the uncertainty of every rule set.",
    setup=(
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
    tasks=(AtomTask(),),
)
