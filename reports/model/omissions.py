"""The sections that a facilitator may leave out of a report, and those that always stay."""

from collections.abc import Sequence

from elicitation.tables.rows.settings import StudyInfo
from elicitation.text.wording import listing
from reports.blocks import Points, Section

# Each of these sections has a setting of its own. Any other is one of a method's workings.
_SETTING_BY_ANCHOR = {"curves": "omit_curves", "means": "omit_means", "movement": "omit_rounds"}
_INPUTS = ("set-up", "judgements")
# The verdict covers the F–N curve.
_OF_THE_VERDICT = ("fn", "dissent")
_NAMES = {
    "omit_curves": "distribution curves",
    "omit_means": "sections on the mean",
    "omit_rounds": "movement between rounds",
    "omit_workings": "methods’ own sections",
    "omit_other_results": "detail of results other than the lead result",
    "omit_inputs": "tables of the set-up and the judgements",
}


def left_out(study: StudyInfo) -> str:
    """What the report says of the facilitator's choice. Empty if nothing is left out."""
    names = [name for setting, name in _NAMES.items() if getattr(study, setting)]
    if not names:
        return ""
    return (
        f"The facilitator chose to leave out any {listing(names, 'or')}. "
        "No verdict, warning or section on who disagrees is left out."
    )


def chosen_sections(
    study: StudyInfo, sections: Sequence[Section], usual: Sequence[str], is_lead: bool, essential: Sequence[str]
) -> list[Section]:
    """The first section stays, with the verdict, the dissent and the `essential`. The `usual` are no workings."""
    kept = list(sections[:1])
    for section in sections[1:]:
        if section.anchor in essential or _always_stays(section) or not _is_omitted(study, section, usual, is_lead):
            kept.append(section)
    return kept


def _always_stays(section: Section) -> bool:
    dissents = any(isinstance(block, Points) and block.dissent for block in section.blocks)
    return dissents or section.anchor in _OF_THE_VERDICT


def _is_omitted(study: StudyInfo, section: Section, usual: Sequence[str], is_lead: bool) -> bool:
    if study.omit_other_results and not is_lead:
        return True
    if section.anchor in _SETTING_BY_ANCHOR:
        return bool(getattr(study, _SETTING_BY_ANCHOR[section.anchor]))
    return bool(study.omit_workings) and section.anchor not in usual


def chosen_appendix(study: StudyInfo, sections: Sequence[Section]) -> list[Section]:
    return [section for section in sections if not (study.omit_inputs and section.anchor in _INPUTS)]
