"""Settings, URLs, the Celery app and the `riskpanel` command."""
