"""People who sign in, and the secrets that stand for them."""
