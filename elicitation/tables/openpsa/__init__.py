"""Fault trees and event trees in the Open-PSA Model Exchange Format.

`reader` goes from files to a `model` in stages. `document` parses the XML, and `names` finds what it defines.
`terms`, `groups` and `instructions` read the definitions, and `walk` follows every path of the event trees.
`values` checks the numbers, with the `operations` and failure `laws` that the engine also samples with.
"""

from elicitation.tables.openpsa.model import DEFAULT_MISSION_TIME, Formula, Model
from elicitation.tables.openpsa.reader import read_model

__all__ = ["DEFAULT_MISSION_TIME", "Formula", "Model", "read_model"]
