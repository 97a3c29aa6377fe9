class NotFoundError(LookupError):
    """What a service was asked to act on is not there, or no longer. Pages and the API answer it with 404."""
