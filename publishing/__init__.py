"""Runs frozen as numbered reports, who may see them, and their files."""
