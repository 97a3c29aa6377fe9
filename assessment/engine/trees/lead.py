"""To be written."""

from assessment.engine.questions.lead import QuestionLead as ModelLead

__all__ = ["ModelLead"]
