"""The words of reports that 0.1.0 published. Like a migration, nothing here changes what it gives.

Those reports are composed when they are first opened. Today's topics do most of that, and this package overrides
whatever has been reworded since. A module that does so lists its subclasses in `TOPICS`, under the names of the classes
that they replace, and its descriptions of methods in `DESCRIPTIONS`.
"""
