from importlib import import_module

from django.apps import AppConfig


class AssessmentConfig(AppConfig):
    name = "assessment"

    def ready(self) -> None:
        # Tasks bind to the Celery app. Importing it with `config` would make `riskpanel assess` load Django.
        import_module("config.celery")
