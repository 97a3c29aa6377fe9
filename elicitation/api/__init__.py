"""The REST API for studies, their rows and their people."""
