from elicitation.tables import Snapshot
from elicitation.tables.effect_cautions import cautions_on
from elicitation.tables.reach import changeable_inputs
from elicitation.tables.rows import Row, decision
from frontend.methods.base import MethodPages, SettingsGroup, SetupTable

MONEY = SettingsGroup(
    "Costs and benefits",
    decision.METHOD.settings,
    "Optional. Without a value of harm, the options are compared by their risks alone.",
    needs=decision.Option,
)


def _cautions_on_effect(row: Row, snapshot: Snapshot) -> list[str]:
    assert isinstance(row, decision.OptionEffect)
    return cautions_on(row, snapshot)


def _cautions_on_option(row: Row, snapshot: Snapshot) -> list[str]:
    effects = [effect for effect in snapshot.rows(decision.OptionEffect) if effect.option == row.own_code]
    if not effects:
        return ["This option has no effects, so it leaves the risk as it is."]
    return [caution for each in effects for caution in cautions_on(each, snapshot)]


METHOD = MethodPages(
    decision.METHOD,
    "Options",
    "Compare courses of action by what each one does to the lead result.",
    setup=(
        SetupTable(
            decision.Option,
            "What could be done. Each option is compared with changing nothing.",
            ("code", "text", "cost", "position"),
            cautions=_cautions_on_option,
        ),
        SetupTable(
            decision.OptionEffect,
            "What all the options change, in one list. Each option’s own page has its effects too.",
            ("option", "input", "factor", "replacement"),
            worded={"input": changeable_inputs},
            cautions=_cautions_on_effect,
        ),
    ),
    settings=(MONEY,),
)
