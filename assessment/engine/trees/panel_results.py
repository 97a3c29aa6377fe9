"""Another import path for two names of `results`."""

from assessment.engine.trees.results import TOTAL, ModelPanel

__all__ = ["TOTAL", "ModelPanel"]
