"""Assessment of a slow simulator from a few hundred runs (Nurdin 2002)."""
