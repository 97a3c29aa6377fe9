"""Every method ends in one distribution per panelist. This package pools them and finds who dissents."""

from assessment.engine.panel.pool import pool_panel
from assessment.engine.panel.results import Member, Panel, Summary

__all__ = ["Member", "Panel", "Summary", "pool_panel"]
