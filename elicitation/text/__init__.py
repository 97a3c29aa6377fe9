"""Numbers, formulas and sentences, read and written. Imports no Django."""
