"""Fault trees and event trees in the Open-PSA Model Exchange Format."""

from elicitation.tables.openpsa.model import DEFAULT_MISSION_TIME, Formula, Model
from elicitation.tables.openpsa.reader import read_model

__all__ = ["DEFAULT_MISSION_TIME", "Formula", "Model", "read_model"]
