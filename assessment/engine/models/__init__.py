"""A study's Open-PSA model: on its own, and with each panelist's judgements put through it."""

from assessment.engine.models.method import EFFORT, applies, missing, run
from assessment.engine.models.results import TOTAL, ModelPanel

__all__ = ["EFFORT", "TOTAL", "ModelPanel", "applies", "missing", "run"]
