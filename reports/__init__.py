"""Results as one report model, which pages and files are drawn from. Imports no Django."""
