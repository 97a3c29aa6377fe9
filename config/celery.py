"""The Celery app, with the modules that hold its tasks."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("riskpanel", include=["assessment.tasks", "elicitation.mail.tasks", "publishing.files"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
