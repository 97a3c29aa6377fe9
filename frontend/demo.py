"""The demo's accounts, studies and sign-in links."""

from django.conf import settings
from django.contrib.auth import login
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.models import User
from accounts.services import create_user
from assessment.services import start_run
from assessment.tasks import wait_for
from elicitation.examples import example, example_names
from elicitation.models import Membership, Role, Study
from elicitation.services.bin import destroy_study
from elicitation.services.panel import add_panelists, renew_link
from elicitation.services.studies import import_study
from elicitation.tables import Snapshot
from elicitation.tables.rows.panelists import PanelistRow
from publishing.editions import Edition
from publishing.services import publish

FOR_THE_EXPERT = "tank-farm"
FOR_THE_READER = "pipe-break"
OPENING = "?topic=questions:PANEL"
_SALT = "riskpanel.demo"


def prepare_demo(reset: bool = False) -> dict[str, str]:
    """Load the examples that are not there yet, and return a path for each role."""
    if reset:
        for old in Study.objects.all():
            destroy_study(old)
    facilitator = _account("facilitator")
    reader = _account("reader")
    User.objects.filter(pk=facilitator.pk).update(can_create_studies=True)
    present = {study.info.origin: study for study in Study.objects.filter(deleted=None)}
    studies = {}
    for name in example_names():
        snapshot = example(name)
        studies[name] = present.get(snapshot.study.origin) or _load(name, snapshot, facilitator, reader)
    return {
        "Facilitator": _sign_in_path(facilitator, reverse("home")),
        "Expert": _fresh_seat(studies[FOR_THE_EXPERT]),
        "Reader": _sign_in_path(reader, reverse("results", args=[studies[FOR_THE_READER].pk]) + OPENING),
    }


def _account(role: str) -> User:
    email = f"{role}@example.org"
    return User.objects.filter(email=email).first() or create_user(email, f"Demo {role}")


def _load(name: str, snapshot: Snapshot, facilitator: User, reader: User) -> Study:
    study = import_study(facilitator, snapshot)
    Membership.objects.create(study=study, user=reader, role=Role.READER)
    run = start_run(study, str(facilitator))
    wait_for(run)
    if name != FOR_THE_EXPERT:  # publishing would close its round
        publish(Edition(study, run), {"summary": ""})
    return study


def sign_in(request: HttpRequest, token: str) -> HttpResponse:
    """Follow a link that `prepare_demo` made. Outside the demo there is no such page."""
    try:
        pk, path = signing.loads(token, salt=_SALT)
    except signing.BadSignature:
        raise Http404 from None
    if not settings.DEMO:
        raise Http404
    login(request, get_object_or_404(User, pk=pk), backend="django.contrib.auth.backends.ModelBackend")
    return redirect(path)


def _sign_in_path(user: User, path: str) -> str:
    return reverse("demo", args=[signing.dumps([user.pk, path], salt=_SALT)])


def _fresh_seat(study: Study) -> str:
    """The link of a panelist who has answered nothing."""
    panelist = study.panel.filter(judgements=None).first()
    if panelist is None:
        panelist = add_panelists(study, [PanelistRow(name=f"Guest {study.panelists.count()}")])[0]
    if not panelist.token:
        renew_link(panelist)
    return reverse("expert:welcome", args=[panelist.token])
