"""What each method's results say. `all.py` lists the methods."""
