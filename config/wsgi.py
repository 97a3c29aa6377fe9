"""The WSGI application. Loading it starts the sweep, which restarts jobs and empties the bin."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()

# These need the apps loaded.
from assessment import tasks as runs  # noqa: E402
from elicitation.jobs.claims import HEARTBEAT  # noqa: E402
from elicitation.jobs.threads import start_sweeper  # noqa: E402
from elicitation.mail import tasks as mail  # noqa: E402
from elicitation.services.bin import empty_bin  # noqa: E402

start_sweeper([runs.sweep, mail.sweep, empty_bin], every=HEARTBEAT)
