"""The report model: everything that a report says, as plain data. Pages and files are only drawn from it."""
