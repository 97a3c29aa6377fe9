"""The REST API for runs, a study's simulator and its Open-PSA model."""
