"""A study as frozen, typed rows, with its readers and writers. Imports no Django."""

from elicitation.tables.formats.reader import Reading, read_files, read_paths
from elicitation.tables.formats.writer import export
from elicitation.tables.problems import InputError, Problem
from elicitation.tables.snapshot import Snapshot

__all__ = ["InputError", "Problem", "Reading", "Snapshot", "export", "read_files", "read_paths"]
