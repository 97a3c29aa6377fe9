from elicitation.tables.rows import risk
from frontend.methods.base import MethodPages, SettingsGroup, SetupTable
from frontend.methods.bias import MODEL_RISK

METHOD = MethodPages(
    risk.METHOD,
    "Scenarios",
    "The cut sets of a fault-tree and event-tree model turn precursors and injuries into a risk.",
    setup=(
        SetupTable(
            risk.Consequence,
            "What an accident does: its rule set and the people exposed.",
            ("code", "text", "rule_set", "people", "people_sd", "fatal_share"),
            rare=("people_sd",),
            rare_title="Uncertain number of people",
        ),
        SetupTable(
            risk.Event,
            "The frequencies and probabilities in the cut sets that are not precursors, such as the exposure.",
            ("code", "text", "value", "observations", "group"),
            rare=("observations", "group"),
            rare_title="Uncertain probability",
        ),
        SetupTable(
            risk.Scenario,
            "A cut set and its consequence. A cut-set export from Isograph FaultTree+ can be imported as it is.",
            ("cut_set", "consequence"),
            repeats=True,
        ),
    ),
    settings=(
        MODEL_RISK,
        SettingsGroup("F–N criteria", ("fn_intolerable", "fn_acceptable", "fn_slope", "fn_counting")),
    ),
)
