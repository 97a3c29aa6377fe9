"""Options compared on the lead result, and what is worth finding out. It is written once, for every method."""
