"""Fault trees and event trees, quantified exactly with binary decision diagrams.

A run goes through three stages, which `method` joins. `results` has the shape of all that they give.

1. Compile the model once (`compiled`). Its numbers become `inputs`, and its gates a Boolean graph (`logic`,
   `translate`, `simplify`). The graph becomes a decision `diagram` (`orders`, `builder`), and that a flat `program`.
2. Quantify the model with its own numbers (`quantification`): `importance`, and `sampling` of its `deviates`.
   Both run the program through `evaluate`, with NumPy or with the numba `kernel`.
3. Run the same program with each panelist's judgements in place of the tied inputs (`ties`), and pool (`panels`).
"""

from assessment.engine.trees.compiled import Compiled, Output, compile_model
from assessment.engine.trees.importance import importances
from assessment.engine.trees.quantification import quantify
from assessment.engine.trees.results import Importance, Quantified, TreeResults
from assessment.engine.trees.sampling import Samples, point_outputs, sample_blocks, sample_outputs

__all__ = [
    "Compiled",
    "Importance",
    "Output",
    "Quantified",
    "Samples",
    "TreeResults",
    "compile_model",
    "importances",
    "point_outputs",
    "quantify",
    "sample_blocks",
    "sample_outputs",
]
