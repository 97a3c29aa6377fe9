"""What the appendix says of the classes that panelists rate in. The bias and the simulator assessments share them."""

from elicitation.fitting.classes import FACTORS, NAMES, SENSITIVITIES
from elicitation.tables.rows.settings import PROBABILITY_SETTINGS
from reports.blocks import Table
from reports.numbers import in_full


def _row(at: int) -> list[str]:
    values = (FACTORS.modes[at], FACTORS.edges[at], SENSITIVITIES.modes[at], SENSITIVITIES.edges[at])
    return [NAMES[at], *map(in_full, values)]


CLASSES = Table(
    "Classes of bias, uncertainty, effect and sensitivity",
    ["Class", "Factor", "Factor from", "Sensitivity", "Sensitivity from"],
    [_row(at) for at in range(len(NAMES))],
    note=(
        "A class stands for its value, and a number falls in the last class whose lower edge it reaches. "
        "+ means that reality is higher than the model, and − that it is lower. "
        "The probability classes among the settings are not from the source papers."
    ),
)
SETTING_PREFIXES = dict.fromkeys(PROBABILITY_SETTINGS, "Probability class")
