"""Keeps the setting `lead_result` in step with the set-up. Call these under the study's lock."""

from elicitation.models import Study
from elicitation.storage import revise, setup_of
from elicitation.tables.result_keys import lead_result_problems, question_key


def follow_question(study: Study, old_code: str, new_code: str) -> None:
    """The caller revises the study, which saves this."""
    if study.info.lead_result == question_key(old_code):
        study.settings = {**study.settings, "lead_result": question_key(new_code)}


def forget_if_gone(study: Study) -> None:
    """Removing what the setting names is never refused: the lead result becomes automatic again."""
    if any(lead_result_problems(setup_of(study).snapshot)):
        gone = study.info.lead_result
        study.settings = {name: value for name, value in study.settings.items() if name != "lead_result"}
        revise(study, f"Made the lead result automatic, because the study no longer has {gone}")
