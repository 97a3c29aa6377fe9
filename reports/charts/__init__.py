"""Charts as plain data, and the libraries that draw them."""
