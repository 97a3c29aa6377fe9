"""A report as a file. The report model decides what is said, `assembly` adds the front matter, and a writer sets it."""
