"""Which result the study's own target is for."""

from dataclasses import replace

from assessment.engine.panel.pool import Subject
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Assumption, Parameter
from elicitation.tables.rows.risk import Scenario
from elicitation.tables.rows.trees import ModelSequence


def with_study_target(snapshot: Snapshot, subject: Subject) -> Subject:
    """For a total risk."""
    return replace(subject, target=snapshot.study.target, acceptable=snapshot.study.acceptable)


def with_target_if_leading(snapshot: Snapshot, subject: Subject, unit: str, leads_by_default: bool) -> Subject:
    """In a study with no total risk, the target is for the lead result, unless that has its own or another unit."""
    study = snapshot.study
    has_total = any(snapshot.rows(kind) for kind in (Parameter, Assumption, Scenario, ModelSequence))
    leads = study.lead_result == f"{subject.result}:{subject.code}" if study.lead_result else leads_by_default
    same_unit = not unit or not study.unit or unit.casefold() == study.unit.casefold()
    if leads and same_unit and not has_total and subject.target is None:
        return with_study_target(snapshot, subject)
    return subject
