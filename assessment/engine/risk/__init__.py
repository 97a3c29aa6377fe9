"""The risk of a fault-tree and event-tree model, for each panelist and pooled (Cheng 2009, chapter 5)."""

from assessment.engine.risk.method import EFFORT, applies, missing, run
from assessment.engine.risk.results import RiskPanel

__all__ = ["EFFORT", "RiskPanel", "applies", "missing", "run"]
