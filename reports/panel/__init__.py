"""How any pooled panel reads: intervals, dissent, curves and means."""
