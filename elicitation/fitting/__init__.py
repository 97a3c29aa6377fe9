"""One person's answer as a distribution. Imports no Django."""
