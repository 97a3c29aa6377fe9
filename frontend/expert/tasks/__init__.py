"""The kinds of form that experts fill in."""
