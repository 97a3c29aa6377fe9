"""What all methods share, from a panel's judgements of uncertain inputs to its pools, dissent, drivers and verdict.

A method that is a plain `ResultFunction` gets all of it from `propagate`. One that has exact formulas or a sampler of
its own gives each panelist's distribution and `Influence` to `pool_panel`.
"""

from assessment.engine.panel.pool import Subject, pool_panel
from assessment.engine.panel.results import Member, Panel, Summary

__all__ = ["Member", "Panel", "Subject", "Summary", "pool_panel"]
