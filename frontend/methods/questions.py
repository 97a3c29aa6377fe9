from elicitation.tables.rows import questions
from frontend.expert.tasks.percentiles import PercentilesTask
from frontend.expert.tasks.roulette import RouletteTask
from frontend.methods.base import MethodPages, SetupTable

METHOD = MethodPages(
    questions.METHOD,
    "Questions",
    "Experts give a low, a high and a middle value for each unknown quantity.",
    setup=(
        SetupTable(
            questions.Question,
            "Experts answer in this order. A question with a formula is computed from their other answers.",
            ("code", "text", "unit", "scale", "lower", "upper", "method", "formula"),
            rare=("bins", "target", "acceptable", "realization", "formula", "dependence"),
            rare_title="Number of roulette bins, target, realization or formula",
        ),
    ),
    tasks=(PercentilesTask(), RouletteTask()),
)
