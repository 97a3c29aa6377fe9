"""To be written."""

from assessment.engine.questions.lead import QuestionLead as BiasLead

__all__ = ["BiasLead"]
