"""Bias and uncertainty assessment: from a model's risk to the realistic risk.

`ratings` and `model` are the inputs, and `lognormal` turns them into one panelist's risk. `effects` and `differences`
explain that risk. `simulator/__init__.py` says how this package and that one depend on each other.
"""
