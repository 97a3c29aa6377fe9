from elicitation.tables.rows import decision
from frontend.methods.base import MethodPages, SettingsGroup, SetupTable

MONEY = SettingsGroup(
    "Costs and benefits",
    decision.METHOD.settings,
    "Optional. Without a value of harm, the options are compared by their risks alone.",
)

METHOD = MethodPages(
    decision.METHOD,
    "Options",
    "Compare courses of action by what each one does to the lead result.",
    setup=(
        SetupTable(
            decision.Option,
            "What could be done. Each option is compared with changing nothing.",
            ("code", "text", "cost", "position"),
        ),
        SetupTable(
            decision.OptionEffect,
            "The inputs that each option multiplies by a factor, or replaces.",
            ("option", "input", "factor", "replacement"),
        ),
    ),
    settings=(MONEY,),
)
