"""One person's answer as numbers. Imports no Django."""
