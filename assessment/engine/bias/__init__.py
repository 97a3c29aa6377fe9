"""Bias and uncertainty assessment: from a model's risk to the realistic risk."""

from assessment.engine.bias.method import applies, missing, run
from assessment.engine.bias.results import BiasPanel

__all__ = ["BiasPanel", "applies", "missing", "run"]
