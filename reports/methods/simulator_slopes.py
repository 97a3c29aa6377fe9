"""Measured sensitivities beside the panel's ratings."""

from assessment.engine.simulator.results import MeasuredSensitivity, Simulation, Slopes
from elicitation import rounding
from elicitation.fitting.classes import NAMES, SENSITIVITIES
from elicitation.tables.rows.bias import Parameter
from elicitation.text.wording import counted, rounded
from reports.blocks import Section, Table
from reports.methods.own_words import described
from reports.numbers import significant
from reports.topic import Topic

_SIDES = ["Up", "Down", "Average"]
_REPLACED = "In the bias assessment, the measured slopes replace these parameters’ rated or listed sensitivities."


def sensitivities(found: Simulation, topic: Topic) -> Section:
    """The slopes that the runs measured, the steepest first."""
    ranked = steepest_first(found)
    tables = [described(overall_table(ranked, _REPLACED), topic, Parameter.table), contribution_table(ranked)]
    return Section("sensitivities", "Measured and rated sensitivities", [table for table in tables if table.rows])


def steepest_first(found: Simulation) -> dict[str, MeasuredSensitivity]:
    return dict(rounding.ranked(found.sensitivities.items(), key=lambda entry: abs(entry[1].average), size=1))


def overall_table(measured: dict[str, MeasuredSensitivity], note: str) -> Table:
    any_rated = any(each.rated is not None for each in measured.values())
    head = ["Parameter", *_SIDES, "Class"]
    prose = [head.index("Class")]
    if any_rated:
        head += ["Rated", "The measurement is"]
        prose.append(len(head) - 1)
    rows = []
    for code, each in measured.items():
        row = [code, *_sides(each), _class(each.average)]
        if any_rated:
            row += [_rated(each), _compared(each)]
        rows.append(row)
    return Table("Slope of ln risk against ln value", head, rows, prose, note)


def contribution_table(measured: dict[str, MeasuredSensitivity]) -> Table:
    rows = []
    for code, each in measured.items():
        for contribution, slopes in each.contributions.items():
            rows.append([code, contribution, *_sides(slopes)])
    return Table("By contribution", ["Parameter", "Contribution", *_SIDES], rows, prose=(1,))


def _sides(slopes: Slopes) -> list[str]:
    return ["Missing" if side is None else _slope(side) for side in (slopes.up, slopes.down, slopes.average)]


def _slope(value: float) -> str:
    return significant(round(value, 4), plain_from=-4)


def _class(slope: float) -> str:
    return SENSITIVITIES.name(abs(slope))


def _rated(each: MeasuredSensitivity) -> str:
    if each.rated is None:
        return "Not rated"
    return _slope(each.rated) if each.signed else f"{_slope(each.rated)} either way"


def _compared(each: MeasuredSensitivity) -> str:
    if each.rated is None:
        return ""
    measured = NAMES.index(_class(each.average))
    rated = NAMES.index(_class(each.rated))
    if measured > rated:
        text = f"{counted(measured - rated, 'class')} higher"
    elif measured < rated:
        text = f"{counted(rated - measured, 'class')} lower"
    else:
        text = _within_class(each.average, each.rated)
    # The direction of a slope in the lowest class means nothing.
    if each.signed and each.average * each.rated < 0 and measured > 0:
        return f"{text}, in the opposite direction"
    return text


def _within_class(measured: float, rated: float) -> str:
    """The highest class has no upper edge, so there the class alone could hide a large difference."""
    if _class(rated) == NAMES[-1]:
        ratio = abs(measured / rated)
        if not 0.8 < ratio < 1.25:
            return f"In the same class, but {rounded(ratio, 2)} times the rating"
    return "In the same class"
