"""The fitted families that the facilitator has adopted for a result, as a section of its report."""

from elicitation.fitting.families import Fit, NoFit
from elicitation.fitting.parametric import FAMILIES
from elicitation.tables.rows.adopted_fits import AdoptedFit
from elicitation.tables.rows.settings import POOL_NAMES
from reports.blocks import Block, Section, Text
from reports.fits import PANELIST, WHO_BY_POOL, FitOptions, Fitting, choices, in_points
from reports.panel.topic import PanelTopic
from reports.topic import Topic

ANCHOR = "adopted"


def sections(topic: Topic) -> list[Section]:
    """One section, or none if nothing is adopted for this topic."""
    if not isinstance(topic, PanelTopic):
        return []
    blocks: list[Block] = []
    for row in topic.snapshot.rows(AdoptedFit):
        if row.result_key == topic.key:
            blocks += _blocks(topic, row)
    return [Section(ANCHOR, "Adopted distribution", blocks)] if blocks else []


def who_of(row: AdoptedFit) -> str:
    """As the options of a fit name its distribution."""
    return WHO_BY_POOL[row.pool] if row.pool else PANELIST + row.panelist


def whose(row: AdoptedFit) -> str:
    """Its distribution, as a sentence names it."""
    return f"the {POOL_NAMES[row.pool].lower()}" if row.pool else f"the distribution of panelist {row.panelist}"


def _blocks(topic: PanelTopic, row: AdoptedFit) -> list[Block]:
    adopted = f"The facilitator adopted the family {FAMILIES[row.family].name} for {whose(row)}."
    if who_of(row) not in choices(topic):
        return [Text(f"{adopted} This result has no such distribution, so nothing is fitted.")]
    fitting = Fitting(topic, FitOptions(who=who_of(row)).model_copy(update={"lower": row.lower, "upper": row.upper}))
    fit = fitting.outcome_of(row.family)
    if isinstance(fit, NoFit):
        return [Text(f"{adopted} It cannot be fitted. {fit.reason}")]
    said = " ".join([adopted, *_quality(fitting, fit), "No other number in this report uses the fit."])
    return [Text(said), fitting.parameters_table([fit]), fitting.comparison([fit])]


def _quality(fitting: Fitting, fit: Fit) -> list[str]:
    sentences = [f"It fits with an error of {in_points(fit.error)} percentage points."]
    best = fitting.fits[0]
    if in_points(best.error) != in_points(fit.error) and best.error < fit.error:
        sentences.append(f"{best.family.name} fits better, with an error of {in_points(best.error)}.")
    if fit.truncated:
        sentences.append("It is truncated to the range from 0 to 1, and its parameters are those before truncation.")
    return [*sentences, *fitting.caveats()]
