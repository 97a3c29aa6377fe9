"""Exact quantification of fault trees and event trees with binary decision diagrams."""

from assessment.engine.trees.compiled import Compiled, Output, compile_model
from assessment.engine.trees.importance import Importance, importances
from assessment.engine.trees.results import Quantified, TreeResults, quantify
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
