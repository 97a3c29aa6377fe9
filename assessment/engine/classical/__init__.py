"""Performance weights: Cooke's classical model (Cooke 1991, Experts in Uncertainty)."""

from assessment.engine.classical.method import applies, missing, run
from assessment.engine.classical.results import Classical

__all__ = ["Classical", "applies", "missing", "run"]
