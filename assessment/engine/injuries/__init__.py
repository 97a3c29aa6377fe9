"""Injury atoms and the rule sets built from them (Cheng 2009, chapter 4)."""

from assessment.engine.injuries.method import applies, missing, run
from assessment.engine.injuries.results import Injuries

__all__ = ["Injuries", "applies", "missing", "run"]
