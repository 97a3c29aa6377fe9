from elicitation.tables.rows import classical
from frontend.methods.base import MethodPages, SettingsGroup

METHOD = MethodPages(
    classical.METHOD,
    "Performance weights",
    "Questions with a known answer show how well each panelist knows, and weight them by it.",
    settings=(SettingsGroup("Performance weights", classical.METHOD.settings),),
)
