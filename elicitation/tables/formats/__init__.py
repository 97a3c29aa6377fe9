"""The files that a study is read from and written to."""
