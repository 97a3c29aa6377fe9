"""The precursors' covariance, from correlation levels and waiting times (Cheng 2009, chapter 3)."""

from assessment.engine.covariance.method import applies, missing, run
from assessment.engine.covariance.results import Covariances

__all__ = ["Covariances", "applies", "missing", "run"]
