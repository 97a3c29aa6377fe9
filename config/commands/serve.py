from argparse import Namespace

from django.conf import settings
from django.urls import reverse

from config.server import serve


def run(options: Namespace) -> None:
    serve(options.host, options.port, _greeting)


def _greeting(url: str) -> list[str]:
    from elicitation.services.members import invite_first_facilitator

    lines = [f"Riskpanel is running at {url}/", f"Its data folder is {settings.DATA_DIR}"]
    if invitation := invite_first_facilitator():
        link = url + reverse("join", args=[invitation.token])
        lines += ["", "Open this link to create the first facilitator. It works once.", f"  {link}"]
    return lines
