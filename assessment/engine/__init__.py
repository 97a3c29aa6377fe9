"""Snapshot to results. Imports no Django."""

from assessment.engine.assess import Results, assess, obstacles

__all__ = ["Results", "assess", "obstacles"]
