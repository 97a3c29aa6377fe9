"""A report as a file. `outline` decides what is said and in which order, and each writer only sets it."""
