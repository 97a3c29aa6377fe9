from elicitation.tables.rows import bias
from elicitation.tables.rows.settings import PROBABILITY_SETTINGS
from frontend.expert.tasks.ratings import AssumptionTask, ParameterTask
from frontend.methods.base import MethodPages, SettingsGroup, SetupTable

MODEL_RISK = SettingsGroup("Model risk and target", ("model_risk", "unit", "target", "acceptable"))
PROBABILITY_SCALE = SettingsGroup(
    "Probability scale",
    PROBABILITY_SETTINGS,
    "How often an assumption in each class is false. The defaults are Riskpanel’s own.",
)

METHOD = MethodPages(
    bias.METHOD,
    "Bias and uncertainty",
    "Experts rate how a risk model differs from reality, which turns its figure into a realistic risk.",
    setup=(
        SetupTable(
            bias.Parameter,
            "The numbers that the model uses. Experts rate each one’s uncertainty, bias and sensitivity.",
            ("code", "text", "nominal"),
        ),
        SetupTable(
            bias.Assumption,
            "What the model takes for granted. Order matters: each is judged given that all earlier ones hold.",
            ("code", "text", "type"),
            suggested={"type": bias.ASSUMPTION_TYPES},
        ),
        SetupTable(
            bias.Contribution,
            "Optional. The parts that the model’s risk is the sum of. They replace the single model risk.",
            ("code", "text", "risk"),
        ),
        SetupTable(
            bias.Sensitivity,
            "Optional. Sensitivities measured on the model. They replace all rated ones, and a missing pair is 0.",
            ("contribution", "parameter", "sensitivity"),
        ),
    ),
    settings=(MODEL_RISK, PROBABILITY_SCALE),
    tasks=(ParameterTask(), AssumptionTask()),
)
