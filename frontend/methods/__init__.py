"""Each method as facilitators and experts meet it. `all.py` lists the methods."""
