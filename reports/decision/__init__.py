"""The decision page, and what is worth finding out next."""
