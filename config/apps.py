from importlib import import_module

from django.apps import AppConfig


class CeleryConfig(AppConfig):
    """Loads the Celery app, to which tasks bind. `config` cannot, or `riskpanel assess` would load Django."""

    name = "config"

    def ready(self) -> None:
        import_module("config.celery")
