"""From a snapshot to results. Imports no Django.

`assess` runs the methods. Each method has a package of its own, and `panel` holds what they share.
"""

from assessment.engine.assess import Results, assess, obstacles

__all__ = ["Results", "assess", "obstacles"]
