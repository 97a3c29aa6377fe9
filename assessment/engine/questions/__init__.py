"""Questions answered with percentiles, and formulas over them (Atwood 2004)."""
