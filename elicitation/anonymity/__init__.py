"""Letters in place of panelists, and names masked in what people wrote. Imports no Django."""
