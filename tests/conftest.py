import psycopg
import pytest
from django.conf import settings as django_settings
from django.test import Client
from hypothesis import settings as hypothesis_settings
from rest_framework.test import APIClient

from accounts.services import create_api_token, create_user
from assessment.services import start_run
from assessment.tasks import compute, wait_for
from elicitation.examples import example
from elicitation.models import Membership
from elicitation.services.studies import import_study
from tests.support import PASSWORD, absent, study_of, tank_farm_without_options

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "start_worker" in item.fixturenames:
            item.add_marker("workers")
        once = "live_server" in item.fixturenames or item.get_closest_marker("one_database")
        if {"db", "transactional_db"} & set(item.fixturenames) and not once:
            item.add_marker("database")


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """Each process already has its own database name. This runs before it is created."""
    if django_settings.ON_POSTGRESQL:
        try:
            psycopg.connect(django_settings.POSTGRESQL_URL, connect_timeout=3).close()
        except psycopg.OperationalError:
            absent("PostgreSQL cannot be reached. Start it, or set TEST_DATABASE_URL.")


@pytest.fixture
def owner(db):
    user = create_user("owner@example.org", "The owner", PASSWORD)
    user.can_create_studies = True
    user.save()
    return user


@pytest.fixture
def study(owner):
    return import_study(owner, tank_farm_without_options())


@pytest.fixture
def deciding(owner):
    return import_study(owner, example("tank-farm"))


@pytest.fixture
def reader(study):
    user = create_user("reader@example.org", "The reader", PASSWORD)
    Membership.objects.create(study=study, user=user, role="reader")
    return user


@pytest.fixture
def finish():
    """Start a run and compute it in this thread."""

    def finished(study):
        run = start_run(study, "The owner")
        compute(run.pk)
        wait_for(run)  # where commits are real, the server's own thread may have claimed it
        run = study.runs.get(pk=run.pk)
        assert run.state == "finished", run.error
        return run

    return finished


@pytest.fixture
def run(study, finish):
    return finish(study)


@pytest.fixture
def browsing():
    def signed_in(user):
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return signed_in


@pytest.fixture
def calling():
    def with_token(user):
        client = APIClient(headers={"Authorization": f"Bearer {create_api_token(user, 'test')}"})
        client.default_format = "json"
        return client

    return with_token


@pytest.fixture
def pages(owner, browsing):
    return browsing(owner)


@pytest.fixture
def api(owner, calling):
    return calling(owner)


@pytest.fixture
def cracks(owner):
    """An invented study in mm. A and B have answered DEPTH, and C has not."""
    snapshot = study_of(
        study="key,value\ntitle,Cracks",
        panelists="name\nA\nB\nC",
        questions="code,text,unit,scale,target\nDEPTH,How deep is the crack?,mm,log,50\nWIDTH,How wide is it?,mm,log,",
        percentiles="panelist,question,p5,p50,p95\nA,DEPTH,10,20,40\nB,DEPTH,15,30,300\nA,WIDTH,1,2,3",
    )
    return import_study(owner, snapshot)


@pytest.fixture
def colleague(cracks, browsing):
    """The pages of a second facilitator."""
    user = create_user("colleague@example.org", "The colleague")
    Membership.objects.create(study=cracks, user=user, role="facilitator")
    return browsing(user)
