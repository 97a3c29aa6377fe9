"""Bias and uncertainty assessment: from a model's risk to the realistic risk."""
