"""Measured sensitivities beside the panel's ratings."""

from assessment.engine.simulator.results import MeasuredSensitivity, Simulation, Slopes
from elicitation import rounding
from elicitation.fitting.classes import NAMES, SENSITIVITIES
from elicitation.text.wording import counted, rounded
from reports.blocks import Section, Table
from reports.numbers import significant

_SIDES = ["Up", "Down", "Average"]


def sensitivities(found: Simulation) -> Section:
    ranked = rounding.ranked(found.sensitivities.items(), key=lambda entry: abs(entry[1].average), size=1)
    shown = 7 if any(each.rated is not None for _, each in ranked) else 5
    tables = [
        Table(
            "Slope of ln risk against ln value",
            ["Parameter", *_SIDES, "Class", "Rated", "The measurement is"][:shown],
            [
                [code, *_sides(each), _class(each.average), _rated(each), _compared(each)][:shown]
                for code, each in ranked
            ],
            prose=range(4, shown, 2),
            note="The averages replace the rated sensitivities in the bias assessment. Other parameters keep theirs.",
        ),
        Table(
            "By contribution",
            ["Parameter", "Contribution", *_SIDES],
            [[code, part, *_sides(slopes)] for code, each in ranked for part, slopes in each.contributions.items()],
            prose=(1,),
        ),
    ]
    return Section("sensitivities", "Measured and rated sensitivities", [table for table in tables if table.rows])


def _sides(slopes: Slopes) -> list[str]:
    return ["Missing" if side is None else _slope(side) for side in (slopes.up, slopes.down, slopes.average)]


def _slope(value: float) -> str:
    return significant(round(value, 4) + 0.0, plain_from=-4)


def _class(slope: float) -> str:
    return SENSITIVITIES.name(abs(slope))


def _rated(each: MeasuredSensitivity) -> str:
    if each.rated is None:
        return "Not rated"
    return _slope(each.rated) if each.signed else f"{_slope(each.rated)} either way"


def _compared(each: MeasuredSensitivity) -> str:
    if each.rated is None:
        return ""
    measured, rated = (NAMES.index(_class(slope)) for slope in (each.average, each.rated))
    said = f"{counted(abs(measured - rated), 'class')} {'higher' if measured > rated else 'lower'}"
    if measured == rated:
        # Major has no upper edge, so the class alone could hide a large difference.
        ratio = abs(each.average / each.rated) if NAMES[rated] == "Major" else 1
        said = "In the same class" + (f", but {rounded(ratio, 2)} times the rating" if not 0.8 < ratio < 1.25 else "")
    return said + ", in the opposite direction" * (each.signed and each.average * each.rated < 0 and measured > 0)
