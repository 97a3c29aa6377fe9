"""Performance weights: Cooke's classical model (Cooke 1991, Experts in Uncertainty)."""
