"""To be written."""

from assessment.engine.questions.lead import QuestionLead as RiskLead

__all__ = ["RiskLead"]
