"""The files that a study is read from and written to.

Each format or layout has a module that ends in one `Format` (see `base`), and `registry` lists them. Reading goes
files → sources → grids of named cells → rows → a checked snapshot.
"""
