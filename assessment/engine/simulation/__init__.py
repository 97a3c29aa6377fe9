"""Assessment of a slow simulator from a few hundred runs (Nurdin 2002)."""

from assessment.engine.simulation.method import applies, missing, run
from assessment.engine.simulation.results import Simulation

__all__ = ["Simulation", "applies", "missing", "run"]
