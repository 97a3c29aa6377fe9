from elicitation.tables.rows import trees
from frontend.methods.base import MethodPages, OwnPage, SettingsGroup, SetupTable

METHOD = MethodPages(
    trees.METHOD,
    "Fault trees and event trees",
    "Upload the model itself, in the Open-PSA format, and put the panel’s judgements through it exactly.",
    setup=(
        SetupTable(
            trees.ModelInput,
            "Inputs of the model that take each panelist’s answer in place of the model’s own value.",
            ("input", "question", "precursor", "value"),
        ),
        SetupTable(
            trees.ModelSequence,
            "Sequences that lead to a consequence. Together they give the total risk.",
            ("sequence", "initiator", "consequence"),
        ),
    ),
    settings=(SettingsGroup("Mission time", ("mission_time",)),),
    page=OwnPage("Model and outline", route="model", table="model_files"),
)
